package dev.kvmsim.linux.memory;

import dev.kvmsim.machine.Word;
import org.jspecify.annotations.Nullable;

/** One page of memory. A word stays a bare value, which costs no step, until it is first stored to or marked. */
final class Page {
    static final int WORDS = AddressMap.PAGE_BYTES / Integer.BYTES;

    final int[] values = new int[WORDS];

    /** Where there is one of these, it has the value. */
    final @Nullable Word[] words = new Word[WORDS];

    /** The task whose stack this is. Its own plain stores leave the words bare. */
    final @Nullable Registers owner;

    Page(@Nullable Registers owner) {
        this.owner = owner;
    }

    static int index(int address) {
        return (address >>> 2) & (WORDS - 1);
    }
}
