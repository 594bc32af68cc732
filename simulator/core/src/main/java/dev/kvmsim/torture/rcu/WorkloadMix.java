package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;

/**
 * The mix of work in one burst. No single mix finds every bug: some need idle CPUs and some busy ones, some long
 * readers and some a storm of short grace periods.
 *
 * @param sleepRarity a reader sleeps after one read in this many, and otherwise keeps its CPU busy
 * @param longReadRarity about one read in this many lasts a millisecond or more
 * @param fakeWriterPauseNanos the longest that a fake writer waits between two requests
 * @param favourite picks one kind of update for the fake writers to keep to, or is -1 for all kinds
 */
record WorkloadMix(int sleepRarity, int longReadRarity, long fakeWriterPauseNanos, int favourite) {
    /** An {@code updateGapNanos} other than 0 makes it a storm, with pauses up to that. */
    static WorkloadMix draw(Machine machine, long updateGapNanos) {
        int sleepRarity = machine.oneIn(4) ? 1 : machine.oneIn(2) ? 16 : 256;
        int longReadRarity = machine.oneIn(8) ? 32 : machine.oneIn(2) ? 512 : 4_096;
        if (updateGapNanos > 0) {
            return new WorkloadMix(
                    sleepRarity, longReadRarity, updateGapNanos, machine.oneIn(4) ? -1 : machine.draw(1 << 16));
        }
        boolean storm = machine.oneIn(16);
        long pauseNanos =
                storm ? Nanos.MILLISECOND : machine.oneIn(4) ? 100 * Nanos.MILLISECOND : 20 * Nanos.MILLISECOND;
        return new WorkloadMix(
                sleepRarity, longReadRarity, pauseNanos, storm || machine.oneIn(4) ? machine.draw(1 << 16) : -1);
    }
}
