package dev.kvmsim.bench;

import dev.kvmsim.linux.build.BuildProgress;
import dev.kvmsim.linux.build.BuildRequest;
import dev.kvmsim.linux.build.KernelBuilder;
import dev.kvmsim.run.LinuxTarget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bin/benchmark}: the speed of the engine, of the models and of Linux's C. */
@Command(
        name = "bin/benchmark",
        description = "Measures the engine, whole runs, and the time from an edit of Linux to a hunt's first try.",
        mixinStandardHelpOptions = true,
        footer = "See also: bin/benchmark bugs [ID...], and bin/benchmark mutants --help.")
final class SpeedTables implements Callable<Integer> {
    private static final Path DEBIANS = Path.of("/usr/src/linux-source-6.12.tar.xz");

    @Option(
            names = "--linux",
            paramLabel = "PATH",
            description = "A tree or a source tarball. Default: Debian's linux-source-6.12, if it is installed.")
    private @Nullable Path linux = Files.exists(DEBIANS) ? DEBIANS : null;

    @Override
    public Integer call() throws RunnerException, IOException, InterruptedException {
        // It is opened first, so that a bad path does not wait for the other tables.
        try (LinuxTarget target = linux == null ? null : open(linux)) {
            Collection<RunResult> engine = EngineTable.print();
            System.out.println();
            WholeRuns.print(
                    System.out,
                    target,
                    EngineTable.score(engine, "bareSwitch"),
                    EngineTable.score(engine, "bareArrayAccess"));
            System.out.println();
            if (target == null) {
                System.out.println("Linux's C was not measured: give --linux PATH.");
            } else {
                EditTable.print(System.out, target.builder().tree().root());
            }
        }
        return 0;
    }

    private static LinuxTarget open(Path source) {
        BuildRequest request = LinuxTarget.request(
                source, List.of(), false, Runtime.getRuntime().availableProcessors(), BuildProgress.SILENT);
        return new LinuxTarget(KernelBuilder.open(request), List.of(), LinuxTarget.knownWorkarounds(), false);
    }
}
