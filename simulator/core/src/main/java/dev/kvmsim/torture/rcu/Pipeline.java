package dev.kvmsim.torture.rcu;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Pointer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The life of an element: from the free list into view, then through ten grace periods' worth of ageing, and back. */
final class Pipeline {
    static final int LENGTH = 10;
    private static final int ELEMENTS = 10 * LENGTH;

    private static final int ELEMENT_BYTES = 64;

    private final Kernel kernel;
    private final Allocator allocator;
    private final Counters counters;
    private final LoadPhases phases;
    private final SpinLock lock;
    private final Guarded<Deque<Element>> free;
    private final Barrier afterPublish;
    private final Mark publishing;

    /** Elements that age as the writer's own waits end. Only the writer uses the list. */
    private final List<Element> retired = new ArrayList<>();

    private boolean draining;

    final Pointer<Element> current;

    Pipeline(Kernel kernel, Flavour flavour, Counters counters, LoadPhases phases) {
        this.kernel = kernel;
        this.counters = counters;
        this.phases = phases;
        allocator = Allocator.of(kernel);
        Machine machine = kernel.machine();
        lock = new SpinLock(kernel, "torture.freeLock", -1);
        free = machine.guarded("torture.free", -1, new ArrayDeque<>());
        IntStream.range(0, ELEMENTS).forEach(index -> free.peek().add(new Element(machine, index)));
        current = flavour.pointer(kernel, "torture.current");
        afterPublish = machine.barrier("torture.afterPublish");
        publishing = machine.moment("torture: about to publish");
    }

    boolean isFreeListLow() {
        return free.peek().size() < ELEMENTS / 4;
    }

    boolean isFreeListEmpty() {
        return free.peek().isEmpty();
    }

    @Nullable
    Element allocate() {
        boolean irqsWereOff = lock.lockIrqSave();
        Element element = free.edit().poll();
        lock.unlockIrqRestore(irqsWereOff);
        if (element == null) {
            counters.allocationFailures++;
        } else {
            element.block = allocator.allocate("rcu_torture", ELEMENT_BYTES);
            counters.allocations++;
        }
        return element;
    }

    /** Puts an element in view, and returns the one that it replaces. */
    @Nullable
    Element publish(Element element) {
        Machine machine = kernel.machine();
        publishing.hit();
        machine.delay(machine.draw(1_200));
        element.age.writeOnce(0);
        element.initialised.write(true);
        Element old = current.readProtected();
        current.assign(element);
        counters.version++;
        if (old != null) {
            afterPublish.write(); // An element is out of view before it starts to age.
            age(old);
        }
        return old;
    }

    /** Ages an element by a chain of callbacks. */
    void retireByCallbacks(Element element) {
        phases.call(new Callback("rcu_torture_cb", () -> {
            if (!passGracePeriod(element) && !draining) {
                retireByCallbacks(element);
            }
        }));
    }

    /** After one of the writer's waits, which ages this element and all the earlier ones that it retired so. */
    void retireAfterWait(Element element) {
        retired.add(element);
        for (Element each : List.copyOf(retired)) {
            if (passGracePeriod(each)) {
                retired.remove(each);
            }
        }
    }

    /** Ends the chains of callbacks, so that one barrier sees the last of them. */
    void drain() {
        draining = true;
    }

    /** Returns whether the element is now free. */
    private boolean passGracePeriod(Element element) {
        checkFootprint(element);
        if (age(element) < LENGTH) {
            return false;
        }
        element.initialised.write(false);
        allocator.free(requireNonNull(element.block));
        boolean irqsWereOff = lock.lockIrqSave();
        free.edit().add(element);
        lock.unlockIrqRestore(irqsWereOff);
        counters.frees++;
        return true;
    }

    private long age(Element element) {
        long age = element.age.readOnce();
        counters.circulation[(int) Math.min(age, LENGTH)]++;
        element.age.writeOnce(age + 1);
        allocator.checkWrite(requireNonNull(element.block));
        return age + 1;
    }

    private void checkFootprint(Element element) {
        Element.Footprint footprint = element.footprint;
        if (footprint != null) {
            element.footprint = null;
            counters.orderingChecks++;
            if (footprint.cell().readOnce() < footprint.value()) {
                counters.orderingFailures++;
                kernel.console().alarm();
            }
        }
    }
}
