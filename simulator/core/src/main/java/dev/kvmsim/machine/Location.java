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
        Cpu cpu = machine.step(siteHash, access == Access.PLAIN_READ, machine.accessNanos);
        noteRace(cpu, site, access != Access.PLAIN_READ, false);
        return machine.memory.load(cpu, this, access, dependent);
    }

    final void noteRace(Cpu cpu, Site at, boolean marked, boolean stores) {
        RacingPairs races = machine.races;
        if (races != null && marked) {
            races.note(cpu, this, at, stores);
        }
    }

    final void store(long newValue, @Nullable Object newObject, Access access) {
        Cpu cpu = machine.step(siteHash + 1, access == Access.PLAIN_WRITE, machine.accessNanos);
        noteRace(cpu, site, access != Access.PLAIN_WRITE, true);
        machine.memory.store(cpu, this, newValue, newObject, access);
    }

    /** Starts a read-modify-write. Nothing else runs until {@link #commit} or {@link #abandon}. */
    final void reserve() {
        noteRace(machine.step(siteHash + 2, false, machine.atomicNanos), site, true, true);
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
