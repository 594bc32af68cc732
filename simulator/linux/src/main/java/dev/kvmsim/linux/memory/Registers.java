package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;

/** What one task's C has besides its memory. Compiled code hands it to every function, and uses the public fields. */
public final class Registers {
    /** The turns of loops that C may make without sleeping or returning, which no correct code comes near. */
    public static final int FULL_FUEL = 5_000_000;

    /** No more calls than this fit on a real stack of the same size. */
    public static final int DEEPEST_CALL = 500;

    public final LinearMemory memory;

    /** The objects whose methods are the image's imports. */
    public final Object[] services;

    /** For each basic block, whether any task has run it. */
    public final boolean[] reached;

    /** The lowest address of its stack. */
    public final int stack;

    public int stackPointer;

    /** {@code current}. */
    public int task;

    /** The place of the latest call to a function that asks for its return address. */
    public int caller;

    /** While this is above zero, accesses are outside the memory model and nothing else runs. */
    public int unobserved;

    public int fuel = FULL_FUEL;

    /** How many calls from the stage into C are under way. */
    public int entries;

    /**
     * The tag of the value that was last loaded or returned. A tag has the {@link #epoch} of each load that a value was
     * computed from, if later loads could still pass that one.
     */
    public int dependency;

    /** One bit, which moves on whenever all earlier loads are ordered. It comes round again, which only orders more. */
    int epoch = 1;

    /** The tag of any value that may have been put on the stack. */
    int anyDependency;

    /** The latest marked load, which is what a spin loop waits on. */
    int lastAddress;

    int lastValue;
    int calls;
    int spinPlace;
    long spinningSince;
    long spunAt;

    Registers(LinearMemory memory, Object[] services, int stack) {
        this.memory = memory;
        this.services = services;
        reached = memory.reached;
        this.stack = stack;
        stackPointer = stack + AddressMap.STACK_BYTES;
    }

    /** The address of the latest marked load. */
    public int lastAddress() {
        return lastAddress;
    }

    void orderLoads() {
        epoch = Integer.rotateLeft(epoch, 1);
        anyDependency = 0;
    }

    public Crash stackOverflow() {
        return Crash.oops("BUG: TASK stack guard page was hit at " + AddressMap.hex(stack - Integer.BYTES)
                + " (stack is " + AddressMap.hex(stack) + ".." + AddressMap.hex(stack + AddressMap.STACK_BYTES) + ")");
    }
}
