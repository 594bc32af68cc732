package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import org.jspecify.annotations.Nullable;

/** The C's allocations, from the kernel's one bounded allocator. */
public final class MemoryService {
    private final Machine machine;
    private final Allocator allocator;
    private final LinearMemory memory;
    private final Threads threads;
    private final FindingService findings;
    private final Site site;
    private final Entry shrink;
    private final @Nullable Integer jiffiesUntilWrap;
    private int failureRarity;

    MemoryService(Kernel kernel, LinearMemory memory, Threads threads, FindingService findings) {
        this.findings = findings;
        this.memory = memory;
        this.threads = threads;
        machine = kernel.machine();
        allocator = Allocator.of(kernel);
        site = machine.site("allocator");
        shrink = threads.entry("sim_shrink");
        allocator.addShrinker(this::shrink);
        jiffiesUntilWrap = kernel.settings().isGiven(EnvironmentParams.JIFFIES_WRAP)
                ? Integer.valueOf((int) (kernel.settings().get(EnvironmentParams.JIFFIES_WRAP) / Nanos.JIFFY))
                : null;
    }

    /** From now on, one in {@code rarity} of the allocations that may not wait fails, unless that is 0. */
    void failAllocations(int rarity) {
        failureRarity = rarity;
    }

    void shrink() {
        threads.call(shrink);
    }

    @Import("sim_alloc")
    public int allocate(int name, int bytes, boolean zeroed, boolean mayWait, Registers registers) {
        String kind = memory.string(name);
        if (registers.unobserved == 0) {
            machine.step(site);
            allocator.reclaimIfShort();
            if (!mayWait
                    && failureRarity > 0
                    && machine.oneIn(failureRarity)
                    && !findings.appliesHere(Remedy.SPARE_ALLOCATIONS)) {
                return 0;
            }
            if (mayWait && allocator.couldFit(bytes)) {
                allocator.awaitRoom(kind, bytes);
            }
        }
        return memory.heap().allocate(kind, bytes, zeroed);
    }

    @Import("sim_free")
    public void free(int address, Registers registers) {
        if (registers.unobserved == 0) {
            machine.step(site);
        }
        memory.heap().free(address);
    }

    @Import("sim_size")
    public int size(int address) {
        return memory.heap().sizeAt(address);
    }

    @Import("sim_publish")
    public void publish(int address, int value) {
        memory.publish(address, value);
    }

    @Import("sim_keep_jiffies")
    public void keepJiffies(int address, int initial) {
        memory.keepJiffies(address, jiffiesUntilWrap == null ? initial : -jiffiesUntilWrap);
    }
}
