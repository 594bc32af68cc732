package dev.kvmsim.report.sweep;

import dev.kvmsim.linux.SourceCode;
import dev.kvmsim.report.CoverageReport;
import dev.kvmsim.run.LineCoverage;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.TreeSource;
import dev.kvmsim.run.sweep.Cell;
import dev.kvmsim.run.sweep.Job;
import dev.kvmsim.run.sweep.Ledger;
import dev.kvmsim.run.sweep.RunRecord;
import dev.kvmsim.run.sweep.SweepImages;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Merges the lines that a sweep's runs reached. Trees and series of patches stay apart, as their lines differ. */
final class SweepCoverage {
    private record Opened(LinuxBuild build, SourceCode code, TreeSource source) {}

    private final SweepImages images;
    private final Map<List<String>, LineCoverage> byTree = new LinkedHashMap<>();
    private final Map<List<String>, String> firstCells = new LinkedHashMap<>();
    private @Nullable Opened last;

    private SweepCoverage(Ledger ledger) {
        images = new SweepImages(ledger.directory());
    }

    /** With several trees, each one's files are named for its first cell. */
    static void write(Ledger ledger) throws IOException {
        if (ledger.manifest().cells().stream().noneMatch(Cell::countsLines)) {
            return;
        }
        SweepCoverage coverage = new SweepCoverage(ledger);
        ledger.forEach(coverage::add);
        for (Map.Entry<List<String>, LineCoverage> tree : coverage.byTree.entrySet()) {
            String suffix = coverage.byTree.size() == 1 ? "" : "-" + coverage.firstCells.get(tree.getKey());
            CoverageReport.write(ledger.directory(), suffix, tree.getValue());
        }
    }

    private void add(Job job, @Nullable RunRecord run) throws IOException {
        Cell.OnLinux linux = job.cell().linux();
        if (linux == null || run == null || run.blocks() == null) {
            return;
        }
        LinuxBuild build = linux.build();
        Opened image = last != null && last.build.equals(build)
                ? last
                : new Opened(build, SourceCode.of(images.wasmOf(build)), images.sourceOf(build));
        last = image;
        firstCells.putIfAbsent(job.cell().tree(), job.cell().name());
        byTree.computeIfAbsent(job.cell().tree(), tree -> new LineCoverage())
                .add(build.image(), image.code, image.source, run.blocksReached());
    }
}
