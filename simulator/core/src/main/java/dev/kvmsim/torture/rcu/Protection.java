package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.rcu.Flavour;

/**
 * What keeps one read-side section open. It starts as the flavour's own lock, and may change hands: each new form of
 * protection is taken before the old one is dropped, so that the whole is one reader.
 */
final class Protection {
    private static final int OUTER = 1;
    private static final int INNER = 2;
    private static final int PREEMPTION = 4;
    private static final int SOFTIRQS = 8;
    private static final int IRQS = 16;
    private static final int ALL = 31;

    private final Flavour flavour;
    private final Machine machine;
    private final Preemption preemption;
    private final boolean mixes;

    private int held;
    private int everHeld;
    private int outerToken;
    private int innerToken;

    Protection(Kernel kernel, Flavour flavour, boolean mixes) {
        this.flavour = flavour;
        this.mixes = mixes;
        machine = kernel.machine();
        preemption = kernel.preemption();
    }

    void begin() {
        change(OUTER);
    }

    void end() {
        change(0);
    }

    /** Whether it had preemption, softirqs or interrupts off at some time, which lets RCU put off its end. */
    boolean wasEverAtomic() {
        return (everHeld & (PREEMPTION | SOFTIRQS | IRQS)) != 0;
    }

    /** Changes to a random other form. An interrupt handler's own mask is left alone. */
    void vary() {
        if (!mixes) {
            change(held ^ INNER);
            return;
        }
        int allowed = preemption.inHardIrq() ? OUTER | INNER | PREEMPTION : ALL;
        int next = machine.draw(ALL + 1) & allowed;
        next &= machine.draw(ALL + 1); // Mostly one form or two, so that each is sometimes the only protection.
        if ((next & IRQS) != 0) {
            next |= held & SOFTIRQS; // Softirqs cannot be enabled while interrupts are off.
        }
        change(next == 0 ? OUTER : next);
    }

    private void change(int next) {
        int taken = next & ~held;
        int dropped = held & ~next;
        held = next;
        everHeld |= next;
        if ((taken & SOFTIRQS) != 0) {
            preemption.disableBh();
        }
        if ((taken & PREEMPTION) != 0) {
            preemption.disable();
        }
        if ((taken & IRQS) != 0) {
            machine.disableIrqs();
        }
        if ((taken & OUTER) != 0) {
            outerToken = flavour.readLock();
        }
        if ((taken & INNER) != 0) {
            innerToken = flavour.readLock();
        }

        if ((dropped & INNER) != 0) {
            flavour.readUnlock(innerToken);
        }
        if ((dropped & OUTER) != 0) {
            flavour.readUnlock(outerToken);
        }
        if ((dropped & IRQS) != 0) {
            machine.enableIrqs();
        }
        if ((dropped & PREEMPTION) != 0) {
            preemption.enable();
        }
        if ((dropped & SOFTIRQS) != 0) {
            preemption.enableBh();
        }
    }
}
