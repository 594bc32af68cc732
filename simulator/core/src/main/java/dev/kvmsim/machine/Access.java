package dev.kvmsim.machine;

/** The kinds of access to a cell, with the meaning that Linux's memory model gives them. */
public enum Access {
    PLAIN_READ(false, false),
    READ_ONCE(false, false),
    READ_ACQUIRE(true, false),
    PLAIN_WRITE(false, false),
    WRITE_ONCE(false, false),
    WRITE_RELEASE(false, true),
    RMW_RELAXED(false, false),
    RMW_ACQUIRE(true, false),
    RMW_RELEASE(false, true),
    RMW_FULL(true, true);

    final boolean acquires;
    final boolean releases;

    Access(boolean acquires, boolean releases) {
        this.acquires = acquires;
        this.releases = releases;
    }

    public boolean acquires() {
        return acquires;
    }

    public boolean releases() {
        return releases;
    }

    public boolean isPlain() {
        return this == PLAIN_READ || this == PLAIN_WRITE;
    }

    public boolean writes() {
        return this != PLAIN_READ && this != READ_ONCE && this != READ_ACQUIRE;
    }
}
