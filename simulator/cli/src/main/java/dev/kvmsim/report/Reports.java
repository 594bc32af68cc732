package dev.kvmsim.report;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes every report of a batch of runs. */
public final class Reports {
    public static final String TEXT = "summary.txt";
    public static final String HTML = "report.html";
    public static final String JUNIT = "junit.xml";
    private static final int MAX_FOLDER_CHARS = 100;

    private Reports() {}

    /**
     * Writes the reports into {@code directory}, which is created if need be. A run with no {@link RunResult#log} has
     * its files in the subdirectory of its name, and its result.json must be there already.
     */
    public static void write(Path directory, List<RunResult> results) throws IOException {
        write(directory, Summary.of(results));
    }

    /** Where the ticket of one of a batch's own runs is. */
    public static Path ticketOf(Path directory, RunResult run) {
        return directory.resolve(run.name()).resolve(ReportedRun.TICKET);
    }

    public static void write(Path directory, Summary summary) throws IOException {
        List<RunResult> results = summary.runs();
        Files.createDirectories(directory);
        ResultFiles.write(directory, summary);
        String text = results.stream().map(TextSummary::of).collect(Collectors.joining());
        AtomicFile.write(
                directory.resolve(TEXT),
                text + TextSummary.coverage(summary) + TextSummary.patch(summary) + TextSummary.totals(summary) + "\n");
        List<ReportedRun> runs = locate(directory, results);
        Templates.render(JUNIT, JUnitView.of(runs, summary), directory.resolve(JUNIT));
        Templates.render(HTML, HtmlView.of(runs, summary), directory.resolve(HTML));
        for (ReportedRun run : runs) {
            if (run.getsTicket()) {
                Path ticket =
                        Files.createDirectories(directory.resolve(run.folder())).resolve(ReportedRun.TICKET);
                AtomicFile.write(ticket, Ticket.of(run));
                if (run.getsBundle()) {
                    Bundle.write(ticket.resolveSibling(Bundle.FILE_NAME), run.source(), ticket);
                }
            }
        }
    }

    private static List<ReportedRun> locate(Path directory, List<RunResult> results) {
        Set<String> taken = new HashSet<>(List.of(TEXT, HTML, JUNIT, ResultFiles.SUMMARY));
        List<ReportedRun> runs = new ArrayList<>();
        for (RunResult result : results) {
            String log = result.log();
            if (log == null) {
                runs.add(new ReportedRun(result, directory.resolve(result.name()), result.name()));
                continue;
            }
            String wanted = folderFor(result.name());
            String folder = wanted;
            for (int n = 2; !taken.add(folder) || Files.isRegularFile(directory.resolve(folder)); n++) {
                folder = wanted + "-" + n;
            }
            runs.add(new ReportedRun(result, source(result, Path.of(log)), folder));
        }
        return runs;
    }

    /** A console stands for its directory, if that is a run's. */
    private static Path source(RunResult result, Path log) {
        Path parent = requireNonNullElse(log.getParent(), Path.of("."));
        String file = String.valueOf(log.getFileName());
        return file.startsWith(ResultFiles.CONSOLE) && !file.equals(result.scenario()) ? parent : log;
    }

    /** A name may be any path at all, and its folder must stay inside the reports. */
    private static String folderFor(String name) {
        String safe = name.replaceAll("[^\\w.-]+", "_");
        String folder =
                safe.substring(Math.max(0, safe.length() - MAX_FOLDER_CHARS)).replaceFirst("^[._-]+", "");
        return folder.isEmpty() ? "run" : folder;
    }
}
