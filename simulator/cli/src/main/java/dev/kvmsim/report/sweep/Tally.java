package dev.kvmsim.report.sweep;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.sweep.Cell;
import dev.kvmsim.run.sweep.Job;
import dev.kvmsim.run.sweep.Ledger;
import dev.kvmsim.run.sweep.Manifest;
import dev.kvmsim.run.sweep.RunRecord;
import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.commons.io.FilenameUtils;
import org.jspecify.annotations.Nullable;

/** A sweep's runs, counted by cell and by signature. */
public final class Tally {
    /** The runs of one cell. */
    static final class Counts {
        final Cell cell;
        int planned;
        int made;
        int unexpected;
        int errors;
        double wallSeconds;

        Counts(Cell cell) {
            this.cell = cell;
        }
    }

    final Manifest manifest;
    final Path directory;
    final Map<String, Counts> cells = new LinkedHashMap<>();
    private final Map<String, Group> surprises = new HashMap<>();
    private final Map<String, Group> expectedFailures = new HashMap<>();
    private final Set<String> everySignature = new HashSet<>();
    private final Map<String, Long> marks = new HashMap<>();
    private final Map<List<String>, PatchCoverage> patches = new LinkedHashMap<>();

    public Tally(Ledger ledger) throws IOException {
        manifest = ledger.manifest();
        directory = ledger.directory();
        ledger.forEach(this::add);
    }

    public static Tally read(Path directory) {
        try {
            return new Tally(new Ledger(directory, Manifest.read(directory)));
        } catch (IOException e) {
            throw new BadInput(directory, e);
        }
    }

    private void add(Job job, @Nullable RunRecord run) {
        Counts counts = cells.computeIfAbsent(job.cell().name(), name -> new Counts(job.cell()));
        counts.planned++;
        if (run == null) {
            return;
        }
        counts.made++;
        counts.wallSeconds += run.wallSeconds();
        if (run.marks() != null) {
            run.marks().forEach((mark, hits) -> marks.merge(mark, hits, Math::max));
        }
        if (run.patch() != null) {
            patches.merge(job.cell().tree(), run.patch(), PatchCoverage::merge);
        }
        if (!run.asExpected()) {
            counts.unexpected++;
            counts.errors += run.verdict() == Verdict.ERROR ? 1 : 0;
            everySignature.add(Group.signatureOf(run));
            run.failures().forEach(failure -> everySignature.add(failure.signature()));
        }
        if (!run.asExpected() || run.verdict() != Verdict.PASS) {
            (run.asExpected() ? expectedFailures : surprises)
                    .computeIfAbsent(Group.signatureOf(run), signature -> new Group(job.cell(), run))
                    .add(job.cell(), run);
        }
    }

    /** The runs that did not come out as expected, the commonest first. */
    List<Group> surprises() {
        return ranked(surprises);
    }

    List<Group> expectedFailures() {
        return ranked(expectedFailures);
    }

    /** Whether an unexpected run showed it, even behind a more telling failure. */
    boolean saw(String signature) {
        return everySignature.contains(signature);
    }

    int madeIn(Collection<String> cellNames) {
        return cellNames.stream()
                .map(cells::get)
                .filter(Objects::nonNull)
                .mapToInt(counts -> counts.made)
                .sum();
    }

    /** For each tree that was patched, which of the changed lines its runs tested. */
    List<SweepView.Series> patches() {
        return patches.entrySet().stream()
                .map(tree -> new SweepView.Series(
                        tree.getKey().stream().map(FilenameUtils::getName).collect(Collectors.joining(" + ")),
                        tree.getValue()))
                .toList();
    }

    Coverage coverage() {
        return Coverage.of(List.of(marks));
    }

    private static List<Group> ranked(Map<String, Group> groups) {
        return groups.values().stream()
                .sorted(Comparator.comparingInt(Group::runs).reversed().thenComparing(Group::signature))
                .toList();
    }
}
