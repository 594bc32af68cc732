package dev.kvmsim.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.Logs;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoredRuns;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

class ReportsTest {
    static final String MARKUP = "<script>document.title='owned'</script> ``` ]]> \" & \uffff";

    @TempDir
    Path batch;

    private RunResult failed;

    @BeforeEach
    void writeReports() throws IOException {
        failed = StoredRuns.write(batch, "TREE01.2", Logs.stamped(Logs.START, Logs.ORACLE + " " + MARKUP));
        Reports.write(
                batch,
                List.of(
                        StoredRuns.write(batch, "TREE01", Logs.passing()),
                        failed,
                        StoredRuns.write(batch, "TREE01.3", "")));
    }

    @Test
    void summaryHasALineForEachRunInKvmShStyle() throws IOException {
        assertThat(Files.readAllLines(batch.resolve("summary.txt")))
                .startsWith("TREE01 ------- 250 GPs (50/s) PASS", "TREE01.2 ------- FAIL")
                .endsWith("3 runs: 1 passed, 1 failed, 1 could not be judged");
    }

    @Test
    void junitXmlIsWellFormedWhateverTheLogHolds() throws Exception {
        Document xml = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(batch.resolve("junit.xml").toFile());
        assertThat(xml.getElementsByTagName("testcase").getLength()).isEqualTo(3);
        assertThat(xml.getElementsByTagName("error").getLength()).isEqualTo(1);
        Element failure = (Element) xml.getElementsByTagName("failure").item(0);
        assertThat(failure.getAttribute("type")).isEqualTo("too-short-gp");
        assertThat(failure.getAttribute("message")).endsWith(MARKUP.replace('\uffff', '\ufffd'));
    }

    @Test
    void pagePutsFailuresFirstAndEscapesTheLog() throws IOException {
        String page = Files.readString(batch.resolve("report.html"));
        assertThat(page)
                .containsSubsequence(">TREE01.2<", ">TREE01.3<", ">TREE01<")
                .contains("&lt;script&gt;document.title");
        assertThat(page).doesNotContain("<script>document.title", "http:", "https:");
    }

    @Test
    void ticketKeepsLogAndArgumentsAsText() throws IOException {
        assertThat(Files.readString(batch.resolve("TREE01.2/ticket.md")))
                .contains("````text\n     2  [    2.250000] WARNING")
                .contains("kvm-sim replay bundle.zip")
                .contains("kvm-sim --bootargs 'a=1 b='\\''$x'\\'''");
        assertThat(batch.resolve("TREE01/ticket.md")).doesNotExist();
    }

    @Test
    void bundleHoldsTheRunAndItsTicket() throws IOException {
        try (Bundle bundle = Bundle.open(batch.resolve("TREE01.2/bundle.zip"))) {
            assertThat(bundle.result()).isEqualTo(failed);
            for (String name : List.of("console.log", "ticket.md")) {
                assertThat(bundle.read(name))
                        .hasBinaryContent(
                                Files.readAllBytes(batch.resolve("TREE01.2").resolve(name)));
            }
        }
    }

    @Test
    void ticketsOfLogsStayInsideTheReportsAndApart() throws IOException {
        Path reports = batch.resolve("reports");
        Analysis analysis = Logs.analyse(Logs.STALL);
        Reports.write(
                reports,
                Stream.of("../a.log", "/a.log", "report.html")
                        .map(name -> RunResult.ofLog(name, name, name, analysis))
                        .toList());
        for (String folder : List.of("a.log", "a.log-2", "report.html-2")) {
            assertThat(reports.resolve(folder).toFile().list()).containsExactly("ticket.md");
        }
    }
}
