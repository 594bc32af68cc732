package dev.kvmsim.machine;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries out what the strategy does to a CPU just before an access. */
public final class Disturber {
    private static final int ACCESSES_AFTER_MOMENT = 100;
    private static final long LONGEST_IPI_NANOS = Nanos.MILLISECOND;

    /** Ticks are far commoner than IPIs. */
    private static final int TICK_RARITY = 2;

    private final Machine machine;
    private final Choices choices;
    private final Turns turns;
    private Consumer<Disturbance> handler = disturbance -> {};
    private int suspensions;

    Disturber(Machine machine, Choices choices, Turns turns) {
        this.machine = machine;
        this.choices = choices;
        this.turns = turns;
    }

    /** Sets who hears of each disturbance as it begins. The handler must make no access. */
    public void onDisturbance(Consumer<Disturbance> handler) {
        this.handler = handler;
    }

    /** Runs {@code action} with no CPU disturbed. */
    public void suspendDuring(Runnable action) {
        suspensions++;
        action.run();
        suspensions--;
    }

    /** Returns how many of the next visits to the place can be passed over. */
    int visit(Cpu cpu, int place, int siteHash, @Nullable Location location, boolean stores) {
        Disturbance chosen = choices.visit(place, siteHash, cpu.clock);
        if (chosen.kind() == Disturbance.Kind.NONE || suspensions != 0) {
            return chosen.passOver();
        }
        // With interrupts off an interrupt would wait, and open no window here.
        Disturbance possible = cpu.irqsOff && !chosen.stopsCpu()
                ? new Disturbance(Disturbance.Kind.FREEZE, chosen.nanos(), 0)
                : chosen;
        if (possible.kind() == Disturbance.Kind.FREEZE
                && location != null
                && location.watcher == null
                && choices.watches()) {
            announce(cpu, new Disturbance(Disturbance.Kind.WATCH, chosen.nanos(), 0));
            machine.watchpoints.await(cpu, location, stores, chosen.nanos());
        } else {
            disturb(cpu, possible);
        }
        return chosen.passOver();
    }

    void afterMoment(Cpu cpu) {
        long nanos = choices.freezeAfterMomentNanos();
        if (nanos > 0) {
            cpu.freezeNanos = nanos;
            cpu.freezeAt = cpu.clock + choices.draw(ACCESSES_AFTER_MOMENT * machine.accessNanos);
            turns.resetLimit();
        }
    }

    /** When an IPI that is due at {@code time} arrives: perhaps later, among the accesses that follow its target's wait. */
    long arrivalOfIpi(Cpu target, long time) {
        boolean endsSoon = target.parked
                && !target.irqsOff
                && target.readyAt < target.interruptAt
                && target.readyAt - time < LONGEST_IPI_NANOS;
        int accesses = endsSoon && suspensions == 0 ? choices.accessesBeforeInterrupt() : -1;
        return accesses < 0 ? time : Math.max(time, target.readyAt + (1 + accesses) * machine.accessNanos);
    }

    /** When a wait of {@code nanos} ends: perhaps up to as much later, so that a tick comes among the accesses after it. */
    long endOfWait(Cpu cpu, long nanos) {
        long until = machine.now() + nanos;
        long tick = until - until % Nanos.JIFFY + Nanos.JIFFY;
        boolean ticks = !cpu.irqsOff && cpu.interruptAt <= tick && tick - until < nanos;
        int accesses = ticks && suspensions == 0 ? choices.accessesBeforeInterrupt() : -1;
        return accesses < 0 || !machine.oneIn(TICK_RARITY)
                ? until
                : Math.max(until, tick - (1 + accesses) * machine.accessNanos);
    }

    void freezeAsPlanned(Cpu cpu) {
        cpu.freezeAt = Nanos.NEVER;
        if (suspensions == 0) {
            disturb(cpu, new Disturbance(Disturbance.Kind.FREEZE, cpu.freezeNanos, 0));
        }
    }

    private void announce(Cpu cpu, Disturbance disturbance) {
        Observer observer = machine.observer;
        if (observer != null) {
            observer.disturbed(cpu, disturbance);
        }
        handler.accept(disturbance);
    }

    private void disturb(Cpu cpu, Disturbance disturbance) {
        announce(cpu, disturbance);
        if (disturbance.stopsCpu()) {
            turns.freeze(cpu, disturbance.nanos());
        } else {
            cpu.setDue(InterruptLine.DEVICE, cpu.clock);
        }
    }
}
