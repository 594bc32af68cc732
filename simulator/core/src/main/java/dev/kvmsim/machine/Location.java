package dev.kvmsim.machine;

import org.jspecify.annotations.Nullable;

/** A named word of shared memory. It is its own latest store, so that the common load follows no pointer. */
public abstract sealed class Location extends Store permits Cell, Ref, Guarded, Word {
    final Machine machine;
    final Site site;
    private final int index;

    /** A copy, which saves every access a load from another cache line. */
    final int siteHash;

    /** How many CPUs are parked until it changes. */
    int spinners;

    /** The CPU that is held just before an access to it. See {@link Watchpoints}. */
    @Nullable
    Cpu watcher;

    /** Whether the latest store to it was made with interrupts off. */
    private boolean storedMasked;

    /** The latest marked store, for {@link RacingPairs}. */
    @Nullable
    Site storedAt;

    int storedBy;
    int storedWhen;

    private @Nullable Object shadow;

    Location(Machine machine, String name, int index) {
        this(machine, machine.site(name), index);
    }

    Location(Machine machine, Site site, int index) {
        this.machine = machine;
        this.site = site;
        this.index = index;
        siteHash = site.hash;
    }

    /** Its name, with the CPU, node or task that it belongs to: {@code node.waitingFor[2]}. */
    public String name() {
        return index < 0 ? site.name() : site.name() + "[" + index + "]";
    }

    /** What it shares with every location of the same name. */
    public final Site site() {
        return site;
    }

    /** Whether it is a {@link Machine#field}, whose loads are ordered after those that led to it. */
    public boolean isField() {
        return false;
    }

    /** What a checker has attached to this location. */
    public final @Nullable Object shadow() {
        return shadow;
    }

    public final void setShadow(@Nullable Object shadow) {
        this.shadow = shadow;
    }

    /** How an observer is shown a store's value. */
    abstract @Nullable Object show(Store store);

    final Store load(Access access) {
        return load(access, false);
    }

    final Store load(Access access, boolean dependent) {
        return machine.memory.load(beginLoad(site, siteHash, access), this, access, dependent);
    }

    final void store(long newValue, @Nullable Object newObject, Access access) {
        machine.memory.store(beginStore(site, siteHash, access), this, newValue, newObject, access);
    }

    /** Starts a read-modify-write. Nothing else runs until {@link #commit} or {@link #abandon}. */
    final void reserve() {
        reserve(site, siteHash);
    }

    /** Takes the step of a load at a site with that hash, and returns the CPU that is to make it. */
    final Cpu beginLoad(Site at, int hash, Access access) {
        Cpu cpu = machine.step(hash, access == Access.PLAIN_READ, machine.accessNanos, this, false);
        noteRace(cpu, at, access != Access.PLAIN_READ, false);
        return cpu;
    }

    /** A plain store with interrupts on, to a word that others mask them for, is as likely to race as a marked one. */
    final Cpu beginStore(Site at, int hash, Access access) {
        boolean unmarked = access == Access.PLAIN_WRITE && (!storedMasked || machine.current.irqsOff);
        Cpu cpu = machine.step(hash + 1, unmarked, machine.accessNanos, this, true);
        storedMasked = cpu.irqsOff;
        machine.pickStore(cpu, hash);
        noteRace(cpu, at, access != Access.PLAIN_WRITE, true);
        return cpu;
    }

    final void reserve(Site at, int hash) {
        Cpu cpu = machine.step(hash + 2, false, machine.atomicNanos, this, true);
        machine.pickStore(cpu, hash);
        noteRace(cpu, at, true, true);
    }

    private void noteRace(Cpu cpu, Site at, boolean marked, boolean stores) {
        RacingPairs races = machine.races;
        if (races != null && marked) {
            races.note(cpu, this, at, stores);
        }
        if (watcher != null) {
            machine.watchpoints.meet(cpu, this, stores, watcher);
        }
    }

    final void commit(long newValue, @Nullable Object newObject, Ordering ordering) {
        machine.memory.update(machine.current, this, newValue, newObject, ordering.access);
    }

    final void abandon() {
        machine.memory.failUpdate(machine.current, this);
    }

    /** Parks the CPU until a store to this location, an interrupt or the time limit, unless {@code changed} already. */
    final void awaitStore(boolean changed, long maxNanos) {
        if (changed) {
            machine.current.clock += machine.atomicNanos;
        } else {
            machine.waits.parkOn(this, maxNanos);
        }
    }
}
