package dev.kvmsim.plugin;

import java.util.Arrays;
import java.util.function.LongSupplier;

/**
 * Stops a plugin's loop that makes no access. Java cannot stop a thread from outside, so each of the plugin's loops
 * calls this. Every guest loads its own copy of this class, which makes the count, and so the oops, repeat exactly.
 */
public final class LoopLimit {
    private static final int ROUNDS = 1 << 24;

    private static LongSupplier steps = () -> 0;
    private static long lastSteps = -1;
    private static int rounds;

    private LoopLimit() {}

    /** Sets how to read the machine's count of steps. */
    public static void tie(LongSupplier machineSteps) {
        steps = machineSteps;
    }

    public static void tug() {
        if (++rounds == ROUNDS) {
            rounds = 0;
            long before = lastSteps;
            lastSteps = steps.getAsLong();
            if (before == lastSteps) {
                Error endless = new EndlessLoop();
                StackTraceElement[] frames = endless.getStackTrace();
                endless.setStackTrace(Arrays.copyOfRange(frames, 1, frames.length));
                throw endless;
            }
        }
    }

    /** An error, so that a plugin's {@code catch (Exception e)} does not carry on. */
    public static final class EndlessLoop extends Error {
        private static final long serialVersionUID = 1;

        public EndlessLoop() {
            super("stuck in a loop that makes no access; other CPUs run only at an access to a Cell or a Ref");
        }
    }
}
