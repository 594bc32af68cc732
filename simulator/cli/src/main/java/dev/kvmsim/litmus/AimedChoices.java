package dev.kvmsim.litmus;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.Arrays;

/** Makes the test's own accesses as stale as its plan says, and leaves the kernel's to chance. */
final class AimedChoices implements Choices {
    private static final int UNAIMED = -1;

    private final Choices chance;
    private final long maxStaleNanos;
    private final int[] missesLeft;
    private int runningCpu;

    AimedChoices(SeededRandom random, MachineProfile profile, int cpus) {
        chance = new RandomChoices(random, profile);
        maxStaleNanos = profile.maxStaleNanos();
        missesLeft = new int[cpus];
        Arrays.fill(missesLeft, UNAIMED);
    }

    /** Has the CPU's next access miss or overtake this many stores, or as many of them as the machine allows. */
    void aim(int cpu, int misses) {
        missesLeft[cpu] = misses;
    }

    void release(int cpu) {
        missesLeft[cpu] = UNAIMED;
    }

    @Override
    public long staleNanos() {
        if (missesLeft[runningCpu] <= 0) {
            return missesLeft[runningCpu] == UNAIMED ? chance.staleNanos() : 0;
        }
        missesLeft[runningCpu]--;
        return maxStaleNanos;
    }

    @Override
    public int slice(int cpu, long now) {
        runningCpu = cpu;
        return chance.slice(cpu, now);
    }

    @Override
    public long draw(long bound) {
        return chance.draw(bound);
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        return chance.visit(place, site, now);
    }
}
