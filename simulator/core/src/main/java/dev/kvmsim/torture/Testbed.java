package dev.kvmsim.torture;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;

/**
 * What outlives a torture module: the kernel, and the things that watch and disturb whichever test is loaded.
 * Build it before the kernel boots.
 */
public record Testbed(
        Kernel kernel, Oracle oracle, DeadlineClock deadlineClock, KernelDisturbances disturbances, Shutdown shutdown) {
    public static Testbed on(Kernel kernel) {
        return new Testbed(
                kernel,
                new Oracle(kernel),
                new DeadlineClock(kernel.machine()),
                new KernelDisturbances(kernel),
                new Shutdown(kernel));
    }

    /** Binds the running thread to a CPU that is drawn at random. */
    public void moveToAnyCpu() {
        kernel.scheduler()
                .setAffinity(kernel.current(), CpuMask.only(kernel.machine().draw(kernel.presentCpus())));
    }
}
