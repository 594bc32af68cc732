package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Note;
import dev.kvmsim.analysis.TestStatistics;
import dev.kvmsim.analysis.Verdict;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run: the whole of result.json, and an element of summary.json. Fields are only ever added, and any but the verdict
 * may be absent from a stored file. Those that describe the simulation are null for a real kernel's log.
 *
 * @param name the run's directory, such as {@code TREE01.2}, or the path of a log
 * @param version of the kvm-sim that made the run
 * @param host a one-line description of the computer that it ran on
 * @param command the arguments that kvm-sim was given
 * @param log where {@code recheck} read the console; null for the console.log beside result.json
 * @param linux null unless the run was of a Linux tree's own C
 * @param patch null unless that tree was patched
 * @param steps how many steps the simulated machine took
 * @param marks how often the run reached each coverage mark
 */
public record RunResult(
        int format,
        String name,
        String scenario,
        @Nullable Long seed,
        Verdict verdict,
        @Nullable Double simulatedSeconds,
        @Nullable Double wallSeconds,
        @Nullable String digest,
        @Nullable String version,
        @Nullable String host,
        @Nullable List<String> command,
        @Nullable String log,
        @Nullable String kernel,
        @Nullable LinuxBuild linux,
        @Nullable PatchCoverage patch,
        @Nullable String error,
        List<Failure> failures,
        List<Note> notes,
        List<TestStatistics> tests,
        @Nullable Long steps,
        @Nullable Map<String, Long> marks,
        @Nullable Replay replay) {
    public RunResult {
        scenario = requireNonNullElse(scenario, "");
        name = requireNonNullElse(name, scenario);
        requireNonNull(verdict, "there is no verdict");
        command = command == null ? null : List.copyOf(command);
        failures = failures == null ? List.of() : List.copyOf(failures);
        notes = notes == null ? List.of() : List.copyOf(notes);
        tests = tests == null ? List.of() : List.copyOf(tests);
    }

    /** Written for readers of the JSON, and worked out again from the counts when it is read. */
    @JsonProperty(access = JsonProperty.Access.READ_ONLY)
    public @Nullable List<String> marksNeverReached() {
        return marks == null ? null : Coverage.ofRuns(List.of(this)).neverReached();
    }

    /** The result of a log that comes with no result.json. */
    public static RunResult ofLog(String name, String scenario, String log, Analysis analysis) {
        return new RunResult(
                ResultFiles.FORMAT,
                name,
                scenario,
                null,
                analysis.verdict(),
                null,
                null,
                null,
                null,
                null,
                null,
                log,
                analysis.kernel(),
                null,
                null,
                analysis.error(),
                analysis.failures(),
                analysis.notes(),
                analysis.tests(),
                null,
                null,
                null);
    }

    /** This run as a fresh analysis of its log, found at {@code newLog}, sees it. */
    public RunResult rechecked(String newName, @Nullable String newLog, Analysis analysis) {
        return new RunResult(
                format,
                newName,
                scenario,
                seed,
                analysis.verdict(),
                simulatedSeconds,
                wallSeconds,
                digest,
                version,
                host,
                command,
                newLog,
                analysis.kernel(),
                linux,
                patch,
                analysis.error(),
                analysis.failures(),
                notesOf(analysis, patch),
                analysis.tests(),
                steps,
                marks,
                replay);
    }

    /** Those of the log, and for a pass that of the patch. */
    public static List<Note> notesOf(Analysis analysis, @Nullable PatchCoverage patch) {
        Optional<Note> ofPatch = patch == null || analysis.verdict() != Verdict.PASS ? Optional.empty() : patch.note();
        return Stream.concat(analysis.notes().stream(), ofPatch.stream())
                .distinct()
                .toList();
    }
}
