package dev.kvmsim.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class HostTest {
    @Test
    void memoryBoundsTheRunsAtOnce() {
        assertThat(Host.runsThatFit(1, false)).isEqualTo(1);
        assertThat(Host.runsThatFit(1_000_000, false)).isBetween(1, 100_000);
        assertThat(Host.runsThatFit(1_000_000, true)).isLessThan(Host.runsThatFit(1_000_000, false));
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void aThreadIsPinnedOnlyWhenEveryCoreHasASlot() throws Exception {
        FutureTask<Void> check = new FutureTask<>(() -> {
            int thread = Cores.currentThreadId().orElseThrow();
            int cores = allowedCores();
            assertThat(Cores.pin(thread, 0, cores + 1)).isFalse();
            assertThat(allowedCores()).isEqualTo(cores);
            assertThat(Cores.pin(thread, cores - 1, cores)).isTrue();
            assertThat(allowedCores()).isEqualTo(1);
            return null;
        });
        new Thread(check).start();
        check.get();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theJitKeepsOffTheCoreOfTheRunThatABatchWaitsFor() throws Exception {
        int cores = allowedCores();
        assumeTrue(cores > 1, "it takes two cores");
        List<Integer> compilers = Cores.compilerThreads();
        FutureTask<Boolean> pin = new FutureTask<>(
                () -> Cores.pinAwayFromCompilers(Cores.currentThreadId().orElseThrow(), 0, cores));
        new Thread(pin).start();

        assertThat(pin.get()).isTrue();
        try {
            assertThat(allowedCores("self/task/" + compilers.getFirst())).isEqualTo(cores - 1);
        } finally {
            Cores.LibC libc = Native.load("c", Cores.LibC.class);
            long[] all = new long[128];
            libc.sched_getaffinity(0, new NativeLong(1_024), all);
            Cores.compilerThreads().forEach(thread -> libc.sched_setaffinity(thread, new NativeLong(1_024), all));
        }
    }

    private static int allowedCores() throws Exception {
        return allowedCores("thread-self");
    }

    private static int allowedCores(String thread) throws Exception {
        return Files.readAllLines(Path.of("/proc", thread, "status")).stream()
                .filter(line -> line.startsWith("Cpus_allowed:"))
                .flatMapToInt(line -> line.replaceAll(".*:\\s*|,", "").chars())
                .map(digit -> Integer.bitCount(Character.digit(digit, 16)))
                .sum();
    }
}
