package dev.kvmsim.machine;

/** A mistake that a client of the machine can be told to make. */
public interface InjectedBug {
    /** The name by which it is asked for and stored. */
    String id();

    /** Whether it is, or includes, the loss of that barrier. */
    boolean drops(String barrier);
}
