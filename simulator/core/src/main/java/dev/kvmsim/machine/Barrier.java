package dev.kvmsim.machine;

/** A memory barrier with a name, by which a trace shows it and an experiment drops it. */
@Api
public final class Barrier {
    /** What a barrier orders. */
    public enum Kind {
        FULL,
        READ,
        WRITE
    }

    private final Machine machine;
    private final Site site;

    Barrier(Machine machine, Site site) {
        this.machine = machine;
        this.site = site;
    }

    /** {@code smp_mb()}, and its forms that strengthen an atomic or a lock. */
    @Api
    public void full() {
        execute(Kind.FULL);
    }

    /** {@code smp_rmb()}: earlier loads before later loads. */
    @Api
    public void read() {
        execute(Kind.READ);
    }

    /** {@code smp_wmb()}: earlier stores before later stores. */
    @Api
    public void write() {
        execute(Kind.WRITE);
    }

    public void execute(Kind kind) {
        Cpu cpu = machine.step(site.hash, true, machine.barrierNanos, null, false);
        if (site.orders()) {
            machine.memory.barrier(cpu, kind);
            Observer observer = machine.observer;
            if (observer != null) {
                observer.barrier(cpu, site, kind);
            }
        }
    }
}
