package dev.kvmsim.scenario;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.kvmsim.boot.Suite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResolverTest {
    private static final String ONOFF = "rcutorture.onoff_interval";

    @TempDir
    Path top;

    private Path directory;
    private final Notes notes = new Notes();

    @BeforeEach
    void createTree() throws IOException {
        directory = Files.createDirectories(top.resolve(ScenarioTree.IN_LINUX + "/rcu"));
        scenario("CONFIG_NR_CPUS=4", "");
    }

    private void scenario(String options, String boot) throws IOException {
        Files.writeString(directory.resolve("MINE"), options);
        Files.writeString(directory.resolve("MINE.boot"), boot);
    }

    private Map<String, String> resolve(String kconfig, String bootArguments, String version) {
        Overrides overrides = new Overrides(
                60,
                List.of(kconfig),
                List.of(bootArguments),
                Map.of(),
                version == null ? null : KernelVersion.parse(version));
        return new Resolver(ScenarioTree.at(directory.getParent(), Suite.RCU), overrides, notes)
                .resolve("MINE")
                .given();
    }

    private Map<String, String> resolve() {
        return resolve("", "", null);
    }

    @Test
    void theCommandLineOverridesTheScenarioWhichOverridesTheCommonFile() throws IOException {
        Files.writeString(directory.resolve("CFcommon"), "CONFIG_NR_CPUS=2\nCONFIG_PREEMPT=y\nCONFIG_HZ_PERIODIC=y");
        scenario("CONFIG_NR_CPUS=4", "rcutorture.nreaders=3 rcutorture.stat_interval=5");
        assertThat(resolve("CONFIG_NO_HZ_IDLE=y", "rcutorture.stat-interval=7", null))
                .containsAllEntriesOf(Map.of(
                        "CONFIG_NR_CPUS", "4",
                        "CONFIG_PREEMPT", "y",
                        "CONFIG_HZ_PERIODIC", "n",
                        "rcutorture.nreaders", "3",
                        "rcutorture.stat_interval", "7",
                        "rcutorture.n_barrier_cbs", "4",
                        "rcutorture.shutdown_secs", "60s"));
    }

    @Test
    void hotplugIsAddedWhereTheKernelHasItAndNoIntervalIsGiven() {
        assertThat(resolve()).containsEntry(ONOFF, "1000j").containsEntry("rcutorture.onoff_holdoff", "30s");
        assertThat(resolve("CONFIG_SMP=n", "", null)).doesNotContainKey(ONOFF);
        assertThat(resolve("", ONOFF + "=5s", null)).doesNotContainKey("rcutorture.onoff_holdoff");
        assertThat(resolve("", "rcutorture.onoff_holdoff=1", null)).containsEntry(ONOFF, "1000j");
    }

    @ParameterizedTest
    @CsvSource({"4.18, 200, 200", "4.19, 200, 200j", "6.12.1-arch, 200, 200j", "6.12, 3s, 3s"})
    void aBareIntervalFollowsTheKernelVersion(String version, String given, String expected) {
        assertThat(resolve("", ONOFF + "=" + given, version)).containsEntry(ONOFF, expected);
        assertThat(notes.lines()).isEmpty();
    }

    @Test
    void aBareIntervalWithNoVersionGetsBothReadings() {
        resolve("", ONOFF + "=0", null);
        assertThat(notes.lines()).isEmpty();
        resolve("", ONOFF + "=3", null);
        assertThat(notes.lines()).singleElement().asString().contains("warning", "3 seconds", "3 jiffies");
    }

    @Test
    void locktortureCountsItsStutterInJiffies() {
        Overrides overrides =
                new Overrides(60, List.of(), List.of("locktorture.stutter=50"), Map.of(), KernelVersion.parse("6.1"));
        assertThat(new Resolver(ScenarioTree.bundled(Suite.LOCK), overrides, notes)
                        .resolve("LOCK01")
                        .given())
                .containsEntry("locktorture.stutter", "50j")
                .containsEntry("locktorture.shuffle_interval", "3j");
    }

    @ParameterizedTest
    @CsvSource({
        "rcutorture.irqreader, -1, 1",
        "rcutorture.extendables, 0x1f, 1",
        "rcutorture.extendables, 0, 0",
        "rcutorture.verbose, 7, 2",
        "rcutorture.fwd_progress_holdoff, 0, 1",
        "rcupdate.rcu_cpu_stall_timeout, 1, 3",
        "rcupdate.rcu_cpu_stall_timeout, 9999, 300"
    })
    void valuesAreTakenAsLinuxTakesThem(String name, String given, String taken) {
        assertThat(resolve("", name + "=" + given, null)).containsEntry(name, taken);
    }

    @Test
    void anotherReleaseMayHaveParametersThatWeNeverSaw() {
        resolve("", "rcutorture.from_the_future=1 refscale.loops=1", "7.3");
        assertThat(notes.ignored()).containsExactly("rcutorture.from_the_future", "refscale.loops");
        assertThatThrownBy(() -> resolve("", "rcutorture.from_the_future=1", "6.12"))
                .isInstanceOf(BadInput.class);
    }

    @Test
    void aCheckThatALinuxTreesOwnFileBreaksIsAWarning() throws IOException {
        Files.writeString(top.resolve("Makefile"), "VERSION = 6\nPATCHLEVEL = 1\n");
        scenario("CONFIG_PREEMPT_NONE=y\n#CHECK#CONFIG_PREEMPT_RCU=y", "");
        resolve();
        assertThat(notes.lines()).singleElement().asString().contains("warning", "does not hold", "MINE");
    }

    @ParameterizedTest
    @CsvSource({
        "CONFIG_PREEMPT_RT=y, 6.12, y",
        "CONFIG_PREEMPT_LAZY=y, 6.15, y",
        "CONFIG_PREEMPT_LAZY=y CONFIG_PREEMPT_DYNAMIC=n, 6.13, y",
        "CONFIG_PREEMPT_LAZY=y CONFIG_PREEMPT_DYNAMIC=n, 6.15, n"
    })
    void otherWaysToPreemptGiveTheRcuThatKconfigWould(String options, String version, String preemptible) {
        assertThat(resolve(options + " #CHECK#CONFIG_PREEMPT_RCU=" + preemptible, "", version))
                .containsEntry("CONFIG_PREEMPT", preemptible);
        assertThat(notes.lines()).anyMatch(line -> line.contains("not modelled"));
    }

    @Test
    void laterKernelsLeaveOneCpuWithoutAReader() {
        assertThat(resolve("", "", "3.15")).doesNotContainKey("rcutorture.nreaders");
        assertThat(resolve("", "", "3.16")).containsEntry("rcutorture.nreaders", "3");
        assertThat(resolve("CONFIG_SMP=n", "", "6.12")).containsEntry("rcutorture.nreaders", "1");
        assertThat(resolve("", "rcutorture.nreaders=-3", "6.12")).containsEntry("rcutorture.nreaders", "5");
    }

    @Test
    void earlierKernelsTakeAnyNegativeNumberOfReadersForTheDefault() {
        assertThat(resolve("", "rcutorture.nreaders=-1", "3.15")).doesNotContainKey("rcutorture.nreaders");
    }

    @Test
    void askingToTestTheBarrierOfASynchronousTypeIsAnError() {
        String type = "rcutorture.torture_type=srcu_sync";
        assertThatThrownBy(() -> resolve("", type + " rcutorture.n_barrier_cbs=2", null))
                .isInstanceOf(BadInput.class)
                .hasMessageContaining("srcu_sync is synchronous");
        assertThat(resolve("", type + " rcutorture.n_barrier_cbs=0", null)).containsValue("srcu_sync");
        assertThat(resolve("", type, null)).containsValue("srcu_sync").doesNotContainKey("rcutorture.n_barrier_cbs");
    }

    @Test
    void askingForCpusThatTheScenarioTakesAwayGetsANote() throws IOException {
        scenario("CONFIG_NR_CPUS=16", "maxcpus=8");
        resolve();
        resolve("CONFIG_NR_CPUS=64", "maxcpus=32", null);
        assertThat(notes.lines()).isEmpty();
        resolve("CONFIG_NR_CPUS=64", "", null);
        assertThat(notes.lines()).singleElement().asString().contains("maxcpus=8");
    }

    @ParameterizedTest
    @CsvSource({"MINE.boot, MINE", "CFcommon, MINE", "CFLIST, CFLIST", "OTHER, OTHER", "OTHER, OTHER.txt"})
    void aFileThatAnEditorGaveAnExtensionIsNotPassedOver(String file, String configs) throws IOException {
        Files.delete(directory.resolve("MINE.boot"));
        Files.writeString(directory.resolve(file + ".txt"), "");
        assertThatThrownBy(() -> {
                    Selection.expand(List.of(configs), ScenarioTree.at(directory, Suite.RCU));
                    resolve();
                })
                .hasMessageEndingWith("rename it " + file);
    }

    @ParameterizedTest
    @CsvSource({"CFLIST, --configs MINE", "rcu/MINE, --scenarios", "MINE*3, COUNT*NAME", "3 * MINE, COUNT*NAME"})
    void aWrongWayToChooseScenariosGetsTheRightOne(String configs, String advice) {
        assertThatThrownBy(() -> Selection.expand(List.of(configs), ScenarioTree.at(directory, Suite.RCU)))
                .hasMessageContaining(advice);
    }

    @Test
    void oneSuitesDirectoryIsNotRunAsAnother() {
        assertThatThrownBy(() -> ScenarioTree.at(directory, Suite.LOCK)).hasMessageEndingWith("add --torture rcu");
    }

    @Test
    void aLinuxTreeGivesItsVersionAndMayHaveParametersThatWeNeverSaw() throws IOException {
        Files.writeString(top.resolve("Makefile"), "# comment\nVERSION = 7\nPATCHLEVEL = 1\n");
        scenario("CONFIG_SMP=y", ONOFF + "=200 rcutorture.from_the_future=1");
        assertThat(resolve()).containsEntry(ONOFF, "200j");
        assertThat(notes.ignored()).containsExactly("rcutorture.from_the_future");
    }

    @Test
    void whatHasNoBearingIsListedOnce() throws IOException {
        scenario("CONFIG_FTRACE=n\nCONFIG_UBSAN=y\nCONFIG_PREEMPT_NONE=y", "console=ttyS0 locktorture.verbose=1");
        resolve();
        assertThat(resolve()).doesNotContainKeys("CONFIG_FTRACE", "console");
        assertThat(notes.lines())
                .containsExactly("no effect on the model: CONFIG_FTRACE CONFIG_UBSAN console locktorture.verbose");
    }

    @Test
    void aCheckThatTheFileItselfBreaksIsAnError() throws IOException {
        scenario("CONFIG_PREEMPT_NONE=y\n#CHECK#CONFIG_PREEMPT_RCU=y", "");
        assertThatThrownBy(this::resolve)
                .hasMessageEndingWith("MINE:2: #CHECK#CONFIG_PREEMPT_RCU=y does not hold: it is n");
    }

    @Test
    void aCheckThatAnOverrideBreaksIsANote() throws IOException {
        scenario("CONFIG_PREEMPT=y\n#CHECK#CONFIG_PREEMPT_RCU=y", "");
        assertThat(resolve("CONFIG_PREEMPT=n", "", null)).containsEntry("CONFIG_PREEMPT", "n");
        assertThat(notes.lines()).singleElement().asString().contains("#CHECK#CONFIG_PREEMPT_RCU=y does not hold");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
            CONFIG_PREMEPT=y     | ''                            | did you mean CONFIG_PREEMPT?
            CONFIG_PREEMPT=1     | ''                            | CONFIG_PREEMPT=1: expected y or n
            CONFIG_NR_CPUS=257   | ''                            | from 1 to 256
            '#CHECK#CONFIG_SMP=n'| ''                            | does not hold
            ''                   | rcutorture.nreader=1          | did you mean rcutorture.nreaders?
            ''                   | rcutortur.nreaders=1          | did you mean rcutorture.nreaders?
            ''                   | nreaders=1                    | did you mean rcutorture.nreaders?
            ''                   | rcutorture.nothing_like_it=1  | unknown parameter
            ''                   | rcutorture.nreaders=many      | expected a whole number
            ''                   | rcutorture.torture_type=shced | did you mean sched?
            ''                   | rcutorture.nreaders = 1       | without spaces
            ''                   | CONFIG_SMP=n                  | see --kconfig
            """)
    void aMistakeIsRefusedWithAdvice(String kconfig, String bootArguments, String advice) {
        assertThatThrownBy(() -> resolve(kconfig, bootArguments, null))
                .isInstanceOf(BadInput.class)
                .hasMessageStartingWith(kconfig.isEmpty() ? "--bootargs: " : "--kconfig: ")
                .hasMessageContaining(advice);
    }

    @Test
    void filesFromWindowsReadLikeCleanOnes() throws IOException {
        scenario("CONFIG_NR_CPUS=3\nCONFIG_PREEMPT=y\n", "maxcpus=2\nthreadirqs\n");
        Map<String, String> clean = resolve();
        Files.writeString(directory.resolve("MINE"), "CONFIG_NR_CPUS=3 \r\n\r\n\tCONFIG_PREEMPT=y", UTF_16);
        Files.writeString(directory.resolve("MINE.boot"), "\ufeffmaxcpus=2\r\nthreadirqs\u00a0\r\n");
        assertThat(resolve()).isEqualTo(clean);
    }

    @Test
    void mangledFilesResolveOrAreRefusedInOneLine() throws IOException {
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 200; i++) {
            Path file = directory.resolve(i % 2 == 0 ? "MINE" : "MINE.boot");
            scenario("CONFIG_NR_CPUS=4\n#CHECK#CONFIG_TREE_RCU=y\n", "maxcpus=2 " + ONOFF + "=200ms nohz_full=1-N\n");
            byte[] bytes = Files.readAllBytes(file);
            bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
            Files.write(file, bytes);
            try {
                assertThat(resolve("", "", "6.12")).containsKey("rcutorture.shutdown_secs");
            } catch (BadInput e) {
                assertThat(e.getMessage()).startsWith(file.toString()).hasLineCount(1);
                refused++;
            }
        }
        assertThat(refused).isPositive();
    }
}
