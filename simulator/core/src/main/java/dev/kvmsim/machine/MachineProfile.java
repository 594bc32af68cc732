package dev.kvmsim.machine;

/**
 * The hardware that a guest runs on.
 *
 * @param memory which reorderings can be seen
 * @param maxStaleNanos the longest that an overwritten value can stay readable; each seed draws its bounds up to this
 * @param accessNanos the cost of a load or a store
 * @param atomicNanos the cost of a read-modify-write
 * @param barrierNanos the cost of a memory barrier
 * @param contextSwitchNanos the cost of a switch between tasks
 * @param interruptNanos the time from taking an interrupt to running its handler
 * @param ipiNanos the time from sending an inter-processor interrupt to its arrival
 * @param cpuOnlineNanos the time that a CPU takes to power up
 * @param cpuOfflineNanos the time that a CPU takes to power down
 * @param freezesPerSecond about how often some CPU is frozen, as by a hypervisor; 0 for never
 * @param maxFreezeNanos the longest freeze
 */
public record MachineProfile(
        MemoryModel memory,
        long maxStaleNanos,
        long accessNanos,
        long atomicNanos,
        long barrierNanos,
        long contextSwitchNanos,
        long interruptNanos,
        long ipiNanos,
        long cpuOnlineNanos,
        long cpuOfflineNanos,
        long freezesPerSecond,
        long maxFreezeNanos) {

    /** Refuses values at which a correct kernel would miss its deadlines. */
    public MachineProfile {
        within("maxStaleNanos", maxStaleNanos, 0, 100_000_000);
        within("accessNanos", accessNanos, 1, 200);
        within("atomicNanos", atomicNanos, 1, 1_000);
        within("barrierNanos", barrierNanos, 1, 1_000);
        within("contextSwitchNanos", contextSwitchNanos, 0, 50_000);
        within("interruptNanos", interruptNanos, 0, 50_000);
        within("ipiNanos", ipiNanos, 0, 1_000_000);
        within("cpuOnlineNanos", cpuOnlineNanos, 0, 1_000_000_000);
        within("cpuOfflineNanos", cpuOfflineNanos, 0, 1_000_000_000);
        within("freezesPerSecond", freezesPerSecond, 0, 10_000);
        within("maxFreezeNanos", maxFreezeNanos, 1_000, 100_000_000);
    }

    /** The bundled profile with this memory model: {@code sc}, {@code x86} or {@code arm64}. */
    public static MachineProfile standard(MemoryModel memory) {
        long maxStaleNanos = memory == MemoryModel.SC ? 0 : 20_000_000;
        return new MachineProfile(
                memory, maxStaleNanos, 5, 20, 20, 1_000, 200, 1_000, 2_000_000, 500_000, 50, 30_000_000);
    }

    /** The same machine with a stronger memory model. */
    public MachineProfile with(MemoryModel stronger) {
        return new MachineProfile(
                stronger,
                maxStaleNanos,
                accessNanos,
                atomicNanos,
                barrierNanos,
                contextSwitchNanos,
                interruptNanos,
                ipiNanos,
                cpuOnlineNanos,
                cpuOfflineNanos,
                freezesPerSecond,
                maxFreezeNanos);
    }

    private static void within(String field, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(field + " is " + value + ", but must be from " + min + " to " + max);
        }
    }
}
