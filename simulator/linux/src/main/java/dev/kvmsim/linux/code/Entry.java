package dev.kvmsim.linux.code;

import dev.kvmsim.linux.memory.Registers;

/** A function of the image that the stage can call. A class, as the JVM calls through an interface more slowly. */
public abstract class Entry {
    /** Runs it on a task's stack. Arguments that it does not have are ignored, and without a result this gives 0. */
    public abstract long call(long first, long second, long third, long fourth, Registers registers);
}
