package dev.kvmsim.command;

import dev.kvmsim.report.sweep.SweepReport;
import dev.kvmsim.report.sweep.Tally;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.sweep.Ledger;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** How {@code sweep} and {@code merge} end: with the report, and an exit status that follows from it. */
final class SweepOutput {
    @Spec(Spec.Target.MIXEE)
    private CommandSpec spec;

    @Option(
            names = "--baseline",
            paramLabel = "DIR",
            description = "An earlier sweep: say what is new, fixed or still failing.")
    private @Nullable Path baselineDirectory;

    @Option(names = "--json", description = "Print summary.json on standard output, and all else on standard error.")
    private boolean json;

    private @Nullable Tally baseline;

    /** Comes before any run, so that a wrong path does not cost a night. */
    void readBaseline() {
        baseline = baselineDirectory == null ? null : Tally.read(baselineDirectory);
    }

    PrintWriter text() {
        return json ? spec.commandLine().getErr() : spec.commandLine().getOut();
    }

    /** Writes the files first: Ctrl-C may have ended whatever was reading our output. */
    int report(Ledger ledger, List<String> notes) throws IOException {
        SweepReport report = new SweepReport(ledger, baseline, notes);
        report.write();
        text().println();
        text().print(report.text());
        text().flush();
        if (json) {
            try (BufferedReader summary =
                    Files.newBufferedReader(ledger.directory().resolve(ResultFiles.SUMMARY))) {
                summary.transferTo(spec.commandLine().getOut());
            }
            spec.commandLine().getOut().flush();
        }
        if (report.hasErrors()) {
            return ExitStatus.INTERNAL_FAULT;
        }
        if (!report.passed()
                && ledger.unexpected() == 0
                && spec.commandLine().getParseResult().hasMatchedOption(ExitStatus.BISECT)) {
            return ExitStatus.BAD_INPUT; // It is only incomplete, so the commit is to be skipped.
        }
        return report.passed() ? ExitStatus.PASSED : ExitStatus.RUN_FAILED;
    }
}
