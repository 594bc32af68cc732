package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;

/** kvm.sh's jitter: threads on the host that sleep, then take the core of one of the guest's CPUs for a moment. */
public final class Jitter extends Layer {
    private final SeededRandom random;
    private final int cpus;
    private final long meanGapNanos;
    private final long maxSpinNanos;

    private int victim;
    private long from;
    private long until;

    public Jitter(Choices base, SeededRandom random, int cpus, int threads, long maxSleepNanos, long maxSpinNanos) {
        super(base);
        this.random = random;
        this.cpus = cpus;
        this.meanGapNanos = maxSleepNanos / 2 / threads;
        this.maxSpinNanos = maxSpinNanos;
    }

    @Override
    public long stolenNanos(int cpu, long now) {
        if (now >= until) {
            victim = random.below(cpus);
            from = now + 1 + random.below(2 * meanGapNanos + 1);
            until = from + random.below(maxSpinNanos + 1);
        }
        return cpu == victim && now >= from ? until - now : 0;
    }
}
