package dev.kvmsim.command;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Kind;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.report.Reports;
import dev.kvmsim.report.TextSummary;
import dev.kvmsim.run.results.KvmShRun;
import dev.kvmsim.run.results.Recheck;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import dev.kvmsim.text.Printable;
import dev.kvmsim.text.UnreadableText;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code kvm-sim recheck}: judges logs that exist already. */
@Command(
        name = "recheck",
        description = "Analyses results directories (kvm-sim's or kvm.sh's), bundles and kernel logs.")
final class RecheckCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Parameters(
            arity = "1..*",
            paramLabel = "PATH",
            description = "A directory, a bundle, a log (plain or gzip), or - for standard input.")
    private List<Path> paths = new ArrayList<>();

    @Option(names = "--json", description = "Print the results as JSON, and nothing else.")
    private boolean json;

    @Option(
            names = "--report",
            paramLabel = "DIR",
            description = "Write report.html, junit.xml, the summaries and tickets here.")
    private @Nullable Path report;

    @Override
    public Integer call() {
        PrintWriter out = spec.commandLine().getOut();
        PrintWriter err = spec.commandLine().getErr();
        if (report != null && Files.exists(report) && !Files.isDirectory(report)) {
            err.println("kvm-sim: --report " + report + ": is a file, not a directory");
            return ExitStatus.BAD_INPUT;
        }
        List<RunResult> runs = new ArrayList<>();
        for (Path path : new LinkedHashSet<>(paths)) {
            boolean piped = path.toString().equals("-");
            for (RunResult run :
                    piped ? List.of(Recheck.ofStandardInput(System.in)) : Recheck.of(path, paths.size() > 1)) {
                runs.add(run);
                if (run.verdict() == Verdict.ERROR) {
                    err.println("kvm-sim: " + Printable.of(requireNonNullElse(run.error(), run.name()), 1000));
                } else if (!json) {
                    out.print(TextSummary.of(run));
                    out.flush();
                }
            }
        }
        Summary summary = Summary.of(runs);
        if (json) {
            out.print(ResultFiles.toJson(summary));
        } else if (runs.size() > 1) {
            out.println(TextSummary.totals(summary));
        }
        out.flush();
        boolean written = report == null || writeReports(report, runs, err);
        int status = exitStatus(summary);
        return status == ExitStatus.PASSED && !written ? ExitStatus.BAD_INPUT : status;
    }

    private static boolean writeReports(Path directory, List<RunResult> runs, PrintWriter err) {
        try {
            Reports.write(directory, runs);
            err.println("Report: " + directory.resolve("report.html"));
            return true;
        } catch (IOException e) {
            err.println("kvm-sim: cannot write the reports to "
                    + UnreadableText.of(directory.toString(), e).getMessage());
            return false;
        }
    }

    /** As kvm-recheck.sh: a failed run outranks a failed build, which outranks a wrong .config. */
    private static int exitStatus(Summary summary) {
        int status = ExitStatus.PASSED;
        for (RunResult run : summary.runs()) {
            status = Math.max(
                    status,
                    switch (run.verdict()) {
                        case PASS ->
                            run.notes().stream().anyMatch(note -> note.kind().equals(KvmShRun.CONFIG_MISMATCH))
                                    ? ExitStatus.BAD_INPUT
                                    : ExitStatus.PASSED;
                        case ERROR -> ExitStatus.BAD_INPUT;
                        case FAIL -> onlyFailedToBuild(run) ? ExitStatus.BUILD_FAILED : ExitStatus.RUN_FAILED;
                    });
        }
        return status;
    }

    private static boolean onlyFailedToBuild(RunResult run) {
        return run.failures().stream().allMatch(failure -> failure.kind().equals(Kind.BUILD.id()));
    }
}
