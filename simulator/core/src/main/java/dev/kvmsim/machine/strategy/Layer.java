package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;

/** A strategy that changes some choices of another and passes on the rest. */
abstract class Layer implements Choices {
    final Choices base;

    /** Draws are the commonest choice and no layer changes them, so they go straight to the bottom. */
    private final Choices bottom;

    Layer(Choices base) {
        this.base = base;
        bottom = base instanceof Layer layer ? layer.bottom : base;
    }

    @Override
    public final long draw(long bound) {
        return bottom.draw(bound);
    }

    @Override
    public int slice(int cpu, long now) {
        return base.slice(cpu, now);
    }

    @Override
    public long lagNanos(int cpu) {
        return base.lagNanos(cpu);
    }

    @Override
    public boolean delaysStores(int cpu) {
        return base.delaysStores(cpu);
    }

    @Override
    public long stolenNanos(int cpu, long now) {
        return base.stolenNanos(cpu, now);
    }

    @Override
    public final long staleNanos() {
        return bottom.staleNanos();
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        return base.visit(place, site, now);
    }

    @Override
    public int accessesBeforeInterrupt() {
        return base.accessesBeforeInterrupt();
    }

    @Override
    public long freezeAfterMomentNanos() {
        return base.freezeAfterMomentNanos();
    }

    @Override
    public boolean watches() {
        return base.watches();
    }

    @Override
    public boolean picksStores() {
        return base.picksStores();
    }

    @Override
    public boolean delaysStoreAt(int cpu, int site) {
        return base.delaysStoreAt(cpu, site);
    }
}
