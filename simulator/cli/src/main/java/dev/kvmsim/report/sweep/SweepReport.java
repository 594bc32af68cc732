package dev.kvmsim.report.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.kvmsim.report.JUnitView;
import dev.kvmsim.report.Reports;
import dev.kvmsim.report.Templates;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.sweep.Ledger;
import dev.kvmsim.run.sweep.SweepJson;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes a sweep's summary.json, summary.txt, report.html and junit.xml. */
public final class SweepReport {
    private final Ledger ledger;
    private final Tally tally;
    private final SweepView view;

    /** {@code notes} say why runs are missing. */
    public SweepReport(Ledger ledger, @Nullable Tally baseline, List<String> notes) throws IOException {
        this.ledger = ledger;
        tally = new Tally(ledger);
        view = SweepView.of(tally, baseline, notes);
    }

    /** Whether every run was made and came out as expected. */
    public boolean passed() {
        return view.verdict().equals("PASS");
    }

    public boolean hasErrors() {
        return view.totals().errors() > 0;
    }

    public String text() {
        return SweepText.of(view);
    }

    public void write() throws IOException {
        Path directory = ledger.directory();
        AtomicFile.write(directory.resolve(ResultFiles.SUMMARY), this::writeJson);
        AtomicFile.write(directory.resolve(Reports.TEXT), text());
        Templates.render("sweep.html", view, directory.resolve(Reports.HTML));
        Templates.render(Reports.JUNIT, junit(), directory.resolve(Reports.JUNIT));
        SweepCoverage.write(ledger);
    }

    /** The runs go straight from the journals to the file, a line each. */
    private void writeJson(OutputStream out) throws IOException {
        String head = "{\n\"format\": " + ResultFiles.FORMAT + ",\n\"sweep\": "
                + ResultFiles.toJson(view).strip();
        out.write((head + ",\n\"runs\": [").getBytes(UTF_8));
        String[] separator = {"\n"};
        ledger.forEach((job, run) -> {
            if (run != null) {
                out.write((separator[0] + SweepJson.line(run.forSummary())).getBytes(UTF_8));
                separator[0] = ",\n";
            }
        });
        out.write("\n]\n}\n".getBytes(UTF_8));
    }

    /** A test case for each cell: its name, unlike a run's, is the same every night. */
    private JUnitView junit() {
        List<JUnitView.Case> cases =
                tally.cells.values().stream().map(this::testCase).toList();
        return new JUnitView(
                cases.size(),
                cases.stream().filter(test -> !test.failure().isEmpty()).count(),
                cases.stream().filter(test -> !test.error().isEmpty()).count(),
                JUnitView.decimal(tally.cells.values().stream()
                        .mapToDouble(counts -> counts.wallSeconds)
                        .sum()),
                cases);
    }

    private JUnitView.Case testCase(Tally.Counts counts) {
        Grid.Square square = Grid.Square.of(List.of(counts));
        String details = view.failures().stream()
                .filter(finding -> finding.cells().contains(counts.cell.name()))
                .flatMap(finding -> SweepText.describe(finding).stream())
                .collect(Collectors.joining("\n"));
        List<JUnitView.Problem> problem =
                List.of(new JUnitView.Problem(square.verdict().toLowerCase(Locale.ROOT), square.label(), details));
        return new JUnitView.Case(
                counts.cell.torture(),
                counts.cell.name(),
                JUnitView.decimal(counts.wallSeconds),
                square.verdict().equals("FAIL") ? problem : List.of(),
                Set.of("ERROR", "INCOMPLETE").contains(square.verdict()) ? problem : List.of(),
                (square.label() + "\n" + details).strip());
    }
}
