package dev.kvmsim.linux.memory;

import dev.kvmsim.machine.Access;

/** Is shown the C's accesses to memory that another task could reach. It may let time pass. */
public interface Sanitizer {
    /** Just before the step of an access to the bytes of {@code address}'s word that are in {@code mask}. */
    void before(int address, int mask, Access access, int place, Registers registers);

    /** As that access has just been made. */
    void after(int address, int mask, Access access, int place, Registers registers);
}
