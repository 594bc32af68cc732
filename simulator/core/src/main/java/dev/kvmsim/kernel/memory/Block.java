package dev.kvmsim.kernel.memory;

import org.jspecify.annotations.Nullable;

/** One allocation. It stands for an object's memory, and holds none of its contents. It is never handed out again. */
public final class Block {
    final String name;
    final int bytes;
    boolean freed;

    /** Where compiled code has it, or 0. */
    int address;

    /** Kept only under KASAN. */
    Kasan.@Nullable History history;

    @Nullable
    Runnable watcher;

    Block(String name, int bytes) {
        this.name = name;
        this.bytes = bytes;
    }

    public void placeAt(int address) {
        this.address = address;
    }

    public String name() {
        return name;
    }

    public int bytes() {
        return bytes;
    }

    /** For checkers: runs {@code action}, which must make no access, at the moment when this is freed. */
    public void onFree(Runnable action) {
        Runnable earlier = watcher;
        watcher = earlier == null
                ? action
                : () -> {
                    earlier.run();
                    action.run();
                };
    }

    /** Without an access. */
    public boolean isFreed() {
        return freed;
    }
}
