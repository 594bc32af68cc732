package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.TestbedParams;

/** What the tree's own torture modules need of the stage: see glue/driver.c. */
public final class DriverService {
    /** Enough that a loop which does little else is no busier than a flood of callbacks needs to be. */
    private static final long PAUSE_NANOS = 5 * Nanos.MICROSECOND;

    /** With a reader on each of 16 CPUs, one or two are then in such a rest at any time. */
    private static final int READER_REST_RARITY = 2_048;

    private static final int RESTS_PER_READER_REST = 64;

    private final Kernel kernel;
    private final Machine machine;
    private final long restNanos;
    private Runnable powerOffHandler = () -> {};

    DriverService(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        restNanos = kernel.settings().get(TestbedParams.DRIVER_REST);
    }

    public void onPowerOff(Runnable handler) {
        powerOffHandler = handler;
    }

    @Import("sim_power_off")
    public void powerOff() {
        powerOffHandler.run();
        kernel.tasks().sleep(Nanos.NEVER);
    }

    /** The CPU stays busy, and may come back early for the start or end of a grace period. */
    @Import("sim_rest")
    public void rest(Registers registers) {
        machine.delayUntilMoment(machine.draw(restNanos));
        registers.fuel = Registers.FULL_FUEL;
    }

    @Import("sim_rest_in_reader")
    public void restInReader() {
        if (machine.oneIn(READER_REST_RARITY)) {
            machine.delay(machine.draw(RESTS_PER_READER_REST * restNanos));
        }
    }

    @Import("sim_pause")
    public void pause(Registers registers) {
        machine.delay(Math.min(PAUSE_NANOS, restNanos));
        registers.fuel = Registers.FULL_FUEL;
    }

    @Import("sim_cpu_up")
    public int bringUp(int cpu) {
        return kernel.hotplug().bringUp(cpu).errno();
    }

    @Import("sim_cpu_down")
    public int takeDown(int cpu) {
        return kernel.hotplug().takeDown(cpu).errno();
    }

    @Import("sim_cpu_is_removable")
    public boolean isRemovable(int cpu) {
        return cpu >= 0 && kernel.hotplug().isRemovable(cpu);
    }

    @Import("sim_free_bytes")
    public long freeBytes() {
        return Allocator.of(kernel).freeBytes();
    }
}
