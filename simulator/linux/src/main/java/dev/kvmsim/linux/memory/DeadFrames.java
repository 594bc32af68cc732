package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Access;
import java.util.BitSet;

/** {@code CONFIG_KASAN} for stacks: reports a touch of another task's frame whose function has returned. */
public final class DeadFrames implements Sanitizer {
    private static final String RULER = "=".repeat(66);

    private final Kernel kernel;
    private final LinearMemory memory;
    private final BitSet reported = new BitSet();

    public DeadFrames(Kernel kernel, LinearMemory memory) {
        this.kernel = kernel;
        this.memory = memory;
    }

    @Override
    public void before(int address, int mask, Access access, int place, Registers registers) {}

    @Override
    public void after(int address, int mask, Access access, int place, Registers registers) {
        Registers owner = memory.page(address).owner;
        if (owner == null || address >= owner.stackPointer || reported.get(place)) {
            return;
        }
        reported.set(place);
        Console console = kernel.console();
        console.print(RULER);
        console.print("BUG: KASAN: stack-use-after-return in "
                + console.placeInC(kernel.current()).orElse("?"));
        console.print(
                "%s at addr %s by task %s",
                access.writes() ? "Write" : "Read", AddressMap.hex(address), kernel.current());
        console.dumpStack();
        console.print("The buggy address belongs to a dead frame of " + memory.nameAt(address));
        console.print(RULER);
        console.alarm();
    }
}
