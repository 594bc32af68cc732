package dev.kvmsim.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.Logs;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.Run;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoredRuns;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.Rectangle;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Opens report.html in Chromium. Screenshots are left in target/screenshots. */
@Tag("long")
class ReportInBrowserTest {
    private static final File BROWSER = new File("/usr/bin/chromium");
    private static final File DRIVER = new File("/usr/bin/chromedriver");

    @TempDir
    Path batch;

    private ChromeDriver browser;

    @BeforeEach
    void start() {
        assumeTrue(BROWSER.canExecute() && DRIVER.canExecute(), "needs the chromium and chromium-driver packages");
        browser = new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(DRIVER).build(),
                // Chromium's own sandbox cannot start as root, which is how CI containers run.
                new ChromeOptions()
                        .setBinary(BROWSER)
                        .addArguments(
                                "--headless=new",
                                "--no-sandbox",
                                "--disable-dev-shm-usage",
                                "--window-size=1280,1700",
                                "--host-resolver-rules=MAP * ~NOTFOUND"));
    }

    @AfterEach
    void stop() {
        if (browser != null) {
            browser.quit();
        }
    }

    @Test
    void failingRunReadsInLightAndDarkAndMarkupStaysText() throws IOException {
        String log = Logs.stamped(
                Logs.START,
                Logs.counters(100),
                Logs.counters(180),
                Logs.ORACLE,
                "oracle: " + ReportsTest.MARKUP,
                Logs.counters(400),
                Logs.BAD_PIPE,
                Logs.end("FAILURE"));
        open(List.of(StoredRuns.write(batch, "TREE01", Logs.passing()), StoredRuns.write(batch, "TREE01.2", log)));

        assertThat(browser.getTitle()).startsWith("FAIL");
        assertThat(browser.findElements(By.tagName("script"))).hasSize(1);
        assertThat(browser.findElement(By.className("evidence")).getText())
                .contains("<script>document.title='owned'</script>");
        assertThat(browser.findElement(By.className("illegal")).getText()).contains("7 !!!");
        assertThat(backgroundIn("light")).isNotEqualTo(backgroundIn("dark"));
    }

    @Test
    void oneRunInAThousandIsFoundByKeyboard() throws IOException {
        Analysis passed = Logs.analyse(Logs.passing());
        Analysis stalled = Logs.analyse(Logs.STALL);
        open(IntStream.rangeClosed(1, 1000)
                .mapToObj(i -> RunResult.ofLog("TREE01." + i, "TREE01", "log", i % 10 == 0 ? stalled : passed))
                .toList());
        assertThat(browser.findElement(By.cssSelector("#signatures tbody")).getText())
                .startsWith("100 stall:expedited");

        browser.findElement(By.id("filter")).sendKeys("stall .770");
        assertThat(browser.findElement(By.id("shown")).getText()).isEqualTo("1 of 1000 runs");
        for (Keys key : List.of(Keys.TAB, Keys.TAB, Keys.ENTER)) {
            browser.switchTo().activeElement().sendKeys(key);
        }
        WebElement run = browser.findElement(By.cssSelector(".run:target"));
        assertThat(run.getText()).contains("TREE01.770", "A grace period waited too long");
    }

    @Test
    void timelineMarksTheOverlapAndIsExploredByKeyboard() throws Exception {
        RunPlan plan = new Planner(
                        ScenarioTree.bundled(Suite.RCU),
                        Overrides.lasting(60),
                        "arm64",
                        Mutation.of(Bug.FQS_ALWAYS_IDLE))
                .plan("TREE01", 1, 3);
        open(List.of(new Run(plan, batch.resolve(plan.name()), List.of()).execute(thread -> {})));
        WebElement lanes = browser.findElement(By.className("lanes"));
        WebElement chosen = browser.findElement(By.className("chosen"));
        WebElement axis = browser.findElement(By.className("axis"));
        assertThat(lanes.getText()).contains("Reader", "Request", "CPU 7");
        Rectangle overlap = lanes.findElement(By.className("overlap")).getRect();
        Rectangle reader = lanes.findElement(By.className("blamed")).getRect();
        assertThat(overlap.x).isBetween(reader.x, reader.x + reader.width);

        WebElement row = browser.findElement(By.cssSelector(".row.lead:has(mark)"));
        assertThat(row.findElement(By.tagName("mark")).getDomProperty("textContent"))
                .containsPattern("\\d+ .*[rR]ead|[wW]rite");

        lanes.sendKeys(Keys.ARROW_RIGHT);
        assertThat(chosen.getText()).startsWith("reader").endsWith("to the failure");
        String first = chosen.getText();
        lanes.sendKeys(Keys.ARROW_DOWN);
        assertThat(chosen.getText()).isNotEqualTo(first).endsWith("to the failure");
        String whole = axis.getText();
        lanes.sendKeys("+", "+");
        assertThat(axis.getText()).isNotEqualTo(whole);
        lanes.sendKeys("0");
        assertThat(axis.getText()).endsWith("the failure");
        assertThat(lanes.findElement(By.className("overlap")).getRect()).isEqualTo(overlap);
        assertThat(backgroundIn("light")).isNotEqualTo(backgroundIn("dark"));
    }

    @Test
    void aRowOfTheStoryOpensItsSourceAndMarksTheTimelineAndMarkupStaysText() throws IOException {
        open(List.of(ToldRun.write(batch, 10)));
        List<WebElement> rows = browser.findElements(By.className("row"));
        WebElement moment = browser.findElement(By.className("moment"));
        Rectangle lane = browser.findElement(By.className("lane")).getRect();
        assertThat(rows.getFirst().findElement(By.tagName("mark")).isDisplayed())
                .isFalse();

        rows.getFirst().findElement(By.tagName("summary")).click();

        assertThat(rows.getFirst().findElement(By.tagName("mark")).getText())
                .contains("11", "seq = state.seq; /* " + ToldRun.MARKUP);
        awaitChosen("STALE, is 8, on CPU 1");
        assertThat(moment.getRect().x - lane.x).isBetween(lane.width / 4 - 3, lane.width / 4 + 3);
        rows.get(1).findElement(By.tagName("summary")).sendKeys(Keys.ENTER);
        awaitChosen("write count = 1");
        assertThat(rows.getFirst().findElement(By.tagName("mark")).isDisplayed())
                .isFalse();
        assertThat(moment.getRect().x - lane.x).isGreaterThan(lane.width / 2);
        assertThat(browser.findElement(By.tagName("dl")).getText()).contains(ToldRun.MARKUP);
        assertThat(browser.findElements(By.tagName("script"))).hasSize(1);
        assertThat(browser.getTitle()).startsWith("FAIL");
    }

    /** A browser tells of an opened row a moment after the click. */
    private void awaitChosen(String text) {
        browser.manage().timeouts().implicitlyWait(Duration.ofMinutes(1));
        browser.findElement(By.xpath("//p[@class='chosen'][contains(., '" + text + "')]"));
    }

    private void open(List<RunResult> runs) throws IOException {
        Reports.write(batch, runs);
        browser.get(batch.resolve("report.html").toUri().toString());
    }

    private String backgroundIn(String scheme) throws IOException {
        browser.executeCdpCommand(
                "Emulation.setEmulatedMedia",
                Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
        Path screenshots = Files.createDirectories(Path.of("target/screenshots"));
        Files.write(screenshots.resolve(scheme + ".png"), browser.getScreenshotAs(OutputType.BYTES));
        return browser.findElement(By.tagName("body")).getCssValue("background-color");
    }
}
