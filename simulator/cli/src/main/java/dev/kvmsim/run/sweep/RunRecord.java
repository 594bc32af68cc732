package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.results.RunResult;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that a sweep keeps of every run: a line of a journal, and an element of summary.json.
 *
 * @param directory of the run's files, inside the sweep's; null if they were not kept
 * @param failures without their evidence
 * @param marks in a journal, the coverage marks of which this run was the first to tell, or to reach
 * @param patch null unless it ran a patched tree
 * @param blocks in a journal, with {@code --coverage}: a bit for each basic block that ran, in Base64
 */
public record RunRecord(
        int index,
        String name,
        String scenario,
        String machine,
        long seed,
        Verdict verdict,
        boolean asExpected,
        double simulatedSeconds,
        double wallSeconds,
        @Nullable String digest,
        @Nullable String error,
        @Nullable String directory,
        List<Failure> failures,
        @Nullable Map<String, Long> marks,
        @Nullable PatchCoverage patch,
        @Nullable String blocks) {
    public RunRecord {
        requireNonNull(name);
        requireNonNull(verdict);
        failures = List.copyOf(failures);
    }

    static RunRecord of(Job job, RunResult result, BitSet blocks) {
        boolean asExpected = job.cell().expects(result.verdict(), result.failures());
        return new RunRecord(
                job.index(),
                job.name(),
                job.cell().scenario(),
                job.cell().machine(),
                job.seed(),
                result.verdict(),
                asExpected,
                requireNonNullElse(result.simulatedSeconds(), 0.0),
                requireNonNullElse(result.wallSeconds(), 0.0),
                result.digest(),
                result.error(),
                asExpected && result.verdict() == Verdict.PASS
                        ? null
                        : job.folder() + "/" + job.cell().scenario(),
                result.failures().stream().map(RunRecord::withoutEvidence).toList(),
                result.marks(),
                result.patch(),
                blocks.isEmpty() ? null : Base64.getEncoder().encodeToString(blocks.toByteArray()));
    }

    public BitSet blocksReached() {
        return BitSet.valueOf(Base64.getMimeDecoder().decode(requireNonNullElse(blocks, "")));
    }

    /** Without what only a journal has. */
    public RunRecord forSummary() {
        return with(null, null);
    }

    RunRecord withMarks(@Nullable Map<String, Long> other) {
        return with(other, blocks);
    }

    private RunRecord with(@Nullable Map<String, Long> otherMarks, @Nullable String otherBlocks) {
        return new RunRecord(
                index,
                name,
                scenario,
                machine,
                seed,
                verdict,
                asExpected,
                simulatedSeconds,
                wallSeconds,
                digest,
                error,
                directory,
                failures,
                otherMarks,
                patch,
                otherBlocks);
    }

    private static Failure withoutEvidence(Failure full) {
        return new Failure(full.kind(), full.signature(), full.message(), full.time(), full.count(), List.of());
    }
}
