package dev.kvmsim.run;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** Pins host threads to cores. Only Linux offers that; anywhere else, and on any error, threads stay free. */
final class Cores {
    private static final int MASK_BYTES = 1_024;

    /** The C library's calls. */
    public interface LibC extends Library {
        int sched_getaffinity(int thread, NativeLong bytes, long[] mask);

        int sched_setaffinity(int thread, NativeLong bytes, long[] mask);
    }

    private Cores() {}

    /** The host kernel's id for the calling thread. */
    static OptionalInt currentThreadId() {
        try {
            Path self = Files.readSymbolicLink(Path.of("/proc/thread-self"));
            return OptionalInt.of(Integer.parseInt(String.valueOf(self.getFileName())));
        } catch (IOException | RuntimeException e) {
            return OptionalInt.empty();
        }
    }

    /**
     * Gives a thread the core for its slot, if the slots are exactly as many as the cores that it may use. With fewer
     * the host is shared, and every kvm-sim on it would crowd onto the same first cores.
     *
     * @return whether the thread is now pinned
     */
    static boolean pin(int thread, int slot, int slots) {
        return pin(thread, slot, slots, List.of());
    }

    /** As {@link #pin}, and the JIT's threads keep off that core. It is for the run that the batch will wait for. */
    static boolean pinAwayFromCompilers(int thread, int slot, int slots) {
        return pin(thread, slot, slots, compilerThreads());
    }

    private static boolean pin(int thread, int slot, int slots, List<Integer> keptOff) {
        try {
            LibC libc = Native.load("c", LibC.class);
            long[] mask = new long[MASK_BYTES / Long.BYTES];
            if (libc.sched_getaffinity(thread, new NativeLong(MASK_BYTES), mask) != 0) {
                return false;
            }
            int[] allowed = BitSet.valueOf(mask).stream().toArray();
            if (allowed.length != slots) {
                return false;
            }
            long[] one = new long[mask.length];
            one[allowed[slot] / Long.SIZE] = 1L << (allowed[slot] % Long.SIZE);
            mask[allowed[slot] / Long.SIZE] &= ~one[allowed[slot] / Long.SIZE];
            keptOff.forEach(other -> libc.sched_setaffinity(other, new NativeLong(MASK_BYTES), mask));
            return libc.sched_setaffinity(thread, new NativeLong(MASK_BYTES), one) == 0;
        } catch (RuntimeException | LinkageError e) {
            return false;
        }
    }

    static List<Integer> compilerThreads() {
        try (Stream<Path> threads = Files.list(Path.of("/proc/self/task"))) {
            return threads.filter(Cores::isCompiler)
                    .map(thread -> Integer.valueOf(String.valueOf(thread.getFileName())))
                    .toList();
        } catch (IOException | RuntimeException e) {
            return List.of();
        }
    }

    private static boolean isCompiler(Path thread) {
        try {
            return Files.readString(thread.resolve("comm")).matches("C[12] Compiler.*\\s*");
        } catch (IOException ended) {
            return false;
        }
    }
}
