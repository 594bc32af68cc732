package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PluginTest {
    private static final Path EXAMPLES =
            Installation.home().resolve("simulator/examples/src/main/java/dev/kvmsim/examples");
    private static final Path TICKET_LOCK = EXAMPLES.resolve("lesson1/TicketLock.java");
    private static final String NO_RELEASE =
            "--configs LOCK01 --bootargs locktorture.torture_type=ticket_lock_no_release";

    @TempDir
    Path directory;

    private Output run(String command, Path plugin, String options) {
        String results = directory.resolve("res").toString();
        return kvmSim(Stream.concat(
                        Stream.of(command, "--plugin", plugin.toString(), "--results", results),
                        Stream.of(("--datestamp a --seed 1 " + options).split(" ")))
                .toArray(String[]::new));
    }

    /** A flavour with {@code constructor} on line 4 and {@code synchronize} on line 7. */
    private Output runFlavour(String constructor, String synchronize, String options) throws IOException {
        Path file = Files.writeString(directory.resolve("MyRcu.java"), """
                import dev.kvmsim.rcu.*;
                class MyRcu implements Flavour.Asynchronous {
                    dev.kvmsim.kernel.Kernel kernel;
                    MyRcu(dev.kvmsim.kernel.Kernel kernel) { this.kernel = kernel; %s }
                    public int readLock() { return 0; }
                    public void readUnlock(int token) {}
                    public void synchronize() { %s }
                    public void call(Callback callback) { kernel.timers().timer(callback::invoke).start(300_000_000); }
                    public void barrier() {}
                }
                """.formatted(constructor, synchronize));
        return run("run", file, "--configs TREE09 " + options);
    }

    private String console(String run) throws IOException {
        return Files.readString(directory.resolve("res/a").resolve(run).resolve("console.log"));
    }

    @ParameterizedTest
    @CsvSource({
        "lesson1/TicketLock.java, --configs LOCK01 --duration 1s",
        "lesson1/TicketLock.java, --duration 1s --machine x86 " + NO_RELEASE,
        "lesson3/FlipRcu.java, --configs TREE02 --duration 3s",
        "lesson4/QuiescentRcu.java, --configs TREE04 --duration 3s --bootargs rcutorture.onoff_holdoff=0"
    })
    void theExamplesPass(String file, String options) {
        Output output = run("run", EXAMPLES.resolve(file), options);
        assertThat(output.status()).as(output.toString()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"lesson3/FlipRcu.java, flip_rcu_single_flip", "lesson4/QuiescentRcu.java, quiescent_rcu_any_tick"})
    void theirMistakesAreFound(String file, String type) {
        Output output = run(
                "run",
                EXAMPLES.resolve(file),
                "--configs TREE02 --duration 1m --bootargs rcutorture.torture_type=" + type);
        assertThat(output.status()).isEqualTo(ExitStatus.RUN_FAILED);
        assertThat(output.out()).contains("too-short-gp");
    }

    @Tag("long")
    @ParameterizedTest
    @CsvSource({
        "lesson1/TicketLock.java, --configs LOCK01",
        "lesson3/FlipRcu.java, '--configs TREE03,TREE05,TINY01'",
        "lesson4/QuiescentRcu.java, '--configs TREE03,TREE04,TREE05,TINY01'"
    })
    void aHuntFindsNothingInTheExamples(String file, String options) {
        Output output = run("hunt", EXAMPLES.resolve(file), options + " --budget 10s");
        assertThat(output.status()).as(output.toString()).isZero();
    }

    @Test
    void aReplayPointsAtTheUsersLineAndRunsAStrangersCodeOnlyWhenAsked() throws IOException {
        assertThat(run("run", TICKET_LOCK, NO_RELEASE).out()).contains("stale data under a lock");
        Path run = directory.resolve("res/a/LOCK01");
        assertThat(run.resolve("TicketLock.java")).hasSameTextualContentAs(TICKET_LOCK);
        int line = 1 + Files.readAllLines(TICKET_LOCK).indexOf("            serving.writeOnce(number);");
        assertThat(kvmSim("replay", run.toString()).out())
                .contains("the same as recorded")
                .containsPattern("write ticket.serving = \\d+ +TicketLock.java:" + line);

        String bundle = run.resolve(Bundle.FILE_NAME).toString();
        assertThat(kvmSim("replay", bundle).err()).contains("--trust-plugin");
        assertThat(kvmSim("replay", bundle, "--trust-plugin").out()).contains("the same as recorded");

        Path result = run.resolve("result.json");
        Files.writeString(result, Files.readString(result).replace("Lesson 1", "From a stranger"));
        Output refused = kvmSim("replay", run.toString());
        assertThat(refused.status()).isEqualTo(ExitStatus.BAD_INPUT);
        assertThat(refused.err()).contains("--trust-plugin");
    }

    @Test
    void aFlavourWithoutCallbacksIsNotAskedForBarrierTests() {
        Path flavour = EXAMPLES.resolve("lesson3/FlipRcu.java");
        assertThat(run("run", flavour, "--configs TREE09 --duration 1s").out())
                .contains("PASS")
                .doesNotContain("n_barrier_cbs");
        assertThat(run("run", flavour, "--configs TREE09 --bootargs rcutorture.n_barrier_cbs=2")
                        .err())
                .contains("flip_rcu is synchronous");
    }

    @Tag("long")
    @Test
    void aJarIsLoadedLikeASourceFile() {
        String classes = directory.resolve("classes").toString();
        Path jar = directory.resolve("locks.jar");
        tool(
                "javac",
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                classes,
                TICKET_LOCK.toString());
        tool("jar", "cf", jar.toString(), "-C", classes, ".");

        assertThat(run("run", jar, NO_RELEASE).out()).contains("stale data under a lock");
        assertThat(kvmSim("replay", directory.resolve("res/a/LOCK01").toString())
                        .out())
                .contains("the same as recorded");
    }

    private static void tool(String name, String... arguments) {
        assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, arguments))
                .isZero();
    }

    @Test
    void noOtherClassIsTestedInPlaceOfOneThatCannotBeBuilt() throws IOException {
        Path file = Files.writeString(directory.resolve("MyLock.java"), """
                class MyLock implements dev.kvmsim.locks.Lock {
                    MyLock(int spins) {}
                    public void lock() {}
                    public void unlock() {}
                    static class Other extends MyLock { Other() { super(1); } }
                }
                """);
        Output output = run("run", file, "--configs LOCK01 --duration 1s");
        assertThat(output.status()).isEqualTo(ExitStatus.BAD_INPUT);
        assertThat(output.err()).hasLineCount(1).contains("MyLock needs a constructor");
    }

    @Test
    void whatAPluginPrintsStaysOutOfTheJson() throws Exception {
        Path file = Files.writeString(directory.resolve("MyLock.java"), """
                class MyLock implements dev.kvmsim.locks.Lock {
                    MyLock() { System.out.println("debugging"); }
                    public void lock() {}
                    public void unlock() {}
                }
                """);
        List<String> command = new ArrayList<>(Output.javaCommand());
        command.add(1, "-Dkvmsim.cache=" + directory.resolve("cache"));
        command.addAll(List.of("--plugin", file.toString(), "--configs", "LOCK01", "--duration", "1s", "--json"));
        Path out = directory.resolve("out");
        Path err = directory.resolve("err");
        new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start()
                .waitFor();
        assertThat(out).content().startsWith("{").doesNotContainPattern("(?m)^debugging");
        assertThat(err).content().contains("debugging");
    }

    @Test
    void aCompileErrorIsJavacsWithStatusTwo() throws IOException {
        Output output = runFlavour("", "int x = y;", "");
        assertThat(output.status()).isEqualTo(ExitStatus.BUILD_FAILED);
        assertThat(output.err()).contains("MyRcu.java:7: error: cannot find symbol", "^");
        assertThat(directory.resolve("res")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "synchronized (this) {} | monitor",
                "new Thread(() -> {}).start(); | host threads",
                "java.util.concurrent.ForkJoinPool.commonPool(); | host threads",
                "java.util.function.LongSupplier clock = System::nanoTime; | clock",
                "java.time.Instant.now(); | clock",
                "Math.random(); | seed",
                "new java.util.concurrent.atomic.AtomicLong(); | atomics"
            })
    void useOfTheHostIsRefusedWithItsLineAndTheReason(String code, String reason) throws IOException {
        Output output = runFlavour("", code, "");
        assertThat(output.status()).isEqualTo(ExitStatus.BAD_INPUT);
        assertThat(output.err()).hasLineCount(1).contains("MyRcu.java:7: ", reason);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "; | throw new Error(\"to do\"); | to do | 7",
                "; | while (true) {} | stuck in a loop | 7",
                "Integer.parseInt(\"x\"); | ; | NumberFormatException | 4"
            })
    void whatGoesWrongInAPluginIsAnOopsAtItsLine(String constructor, String code, String cause, int line)
            throws IOException {
        Output output = runFlavour(constructor, code, "--duration 2s --bootargs rcutorture.gp_sync=1");
        assertThat(output.status()).as(output.toString()).isEqualTo(ExitStatus.RUN_FAILED);
        assertThat(output.out()).containsPattern("Oops: .*" + cause + ".* MyRcu.java:" + line);
    }

    @Test
    void aCallbackThatOutlivesItsModuleIsAnOops() throws IOException {
        Path script = Files.writeString(directory.resolve("init"), """
                modprobe rcutorture gp_normal=1 test_kfree=0 nreaders=0 nfakewriters=0
                sleep 0.5; rmmod rcutorture; sleep 1
                """);
        assertThat(runFlavour("", "", "--init " + script).status()).isEqualTo(ExitStatus.RUN_FAILED);
        assertThat(console("TREE09")).containsPattern("Oops: .* ran after rcutorture was unloaded");
    }
}
