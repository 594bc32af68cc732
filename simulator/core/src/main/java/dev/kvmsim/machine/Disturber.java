package dev.kvmsim.machine;

import java.util.function.Consumer;

/** Carries out what the strategy does to a CPU just before an access. */
public final class Disturber {
    private static final int ACCESSES_AFTER_MOMENT = 100;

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
    int visit(Cpu cpu, int place, int siteHash) {
        Disturbance chosen = choices.visit(place, siteHash, cpu.clock);
        if (chosen.kind() != Disturbance.Kind.NONE && suspensions == 0) {
            // With interrupts off an interrupt would wait, and open no window here.
            disturb(
                    cpu,
                    cpu.irqsOff && !chosen.stopsCpu()
                            ? new Disturbance(Disturbance.Kind.FREEZE, chosen.nanos(), 0)
                            : chosen);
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

    void freezeAsPlanned(Cpu cpu) {
        cpu.freezeAt = Nanos.NEVER;
        if (suspensions == 0) {
            disturb(cpu, new Disturbance(Disturbance.Kind.FREEZE, cpu.freezeNanos, 0));
        }
    }

    private void disturb(Cpu cpu, Disturbance disturbance) {
        Observer observer = machine.observer;
        if (observer != null) {
            observer.disturbed(cpu, disturbance);
        }
        handler.accept(disturbance);
        if (disturbance.stopsCpu()) {
            turns.freeze(cpu, disturbance.nanos());
        } else {
            cpu.setDue(InterruptLine.DEVICE, cpu.clock);
        }
    }
}
