package dev.kvmsim.locks;

/** A lock with the operations that may come back without it. A lock that is had so is released as any other. */
public interface FallibleLock extends Lock {
    /** A trylock, for a writer or else for a reader. */
    boolean tryLock(boolean write);

    /** Waits for the lock, but gives up on a signal that comes after {@code nanos}. A lock that cannot, tries once. */
    boolean lockUnlessSignalled(boolean write, long nanos);

    /** Whether {@link #tryLock} can succeed for a writer. */
    boolean hasWriteTryLock();

    boolean canDowngrade();

    /** Turns a writer into a reader, with no other writer between. */
    void downgrade();

    /** Call it while holding the lock. It checks that the lock says so, and that no trylock in conflict succeeds. */
    default void checkHeld(boolean write) {}

    /** Call it when nobody holds the lock or waits for it. It makes whatever checks go with tearing it down. */
    default void checkUnused() {}
}
