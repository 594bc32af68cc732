package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.StaticData;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** The phases of the C's boot: its parameters, its early set-up and its initcalls. */
public final class Boot {
    /** What became of a boot parameter. glue/boot.c has the same order. */
    public enum Outcome {
        SET,
        INVALID,

        /** Its module is in the image, and has no such parameter. */
        UNKNOWN,
        UNKNOWN_MODULE
    }

    private static final List<String> LEVELS =
            List.of("0", "1", "1s", "2", "2s", "3", "3s", "4", "4s", "5", "5s", "rootfs", "6", "6s", "7", "7s");

    private final Kernel kernel;
    private final StaticData statics;
    private final LinearMemory memory;
    private final Threads threads;
    private final List<Runnable> afterwards = new ArrayList<>();
    private List<String> arguments = List.of();

    Boot(Kernel kernel, StaticData statics, LinearMemory memory, Threads threads) {
        this.kernel = kernel;
        this.statics = statics;
        this.memory = memory;
        this.threads = threads;
    }

    /** Sets the command line, as {@code name=value} or a bare name each. */
    public void setArguments(List<String> arguments) {
        this.arguments = List.copyOf(arguments);
    }

    /** Has the C take one argument now. The text is never freed, as the C may keep a pointer to it. */
    public Outcome apply(String argument) {
        int bytes = argument.getBytes(StandardCharsets.UTF_8).length + 1;
        int text = memory.heap().allocate("command_line", bytes, true);
        if (text == 0) {
            throw Stage.outOfMemory("the command line");
        }
        memory.putString(text, bytes, argument);
        StaticData.Section setups = statics.section(".init.setup");
        return Outcome.values()[
                (int) threads.callAside(threads.entry("sim_set_parameter"), text, setups.start(), setups.end())];
    }

    /** Nothing else runs yet, so what this sets up need not go through the memory model. */
    void beforeTasks() {
        threads.callAside(threads.entry("sim_print_banner"), 0, 0, 0);
        arguments.forEach(this::apply);
        threads.callUnobserved(threads.entry("sim_boot_early"), kernel.presentCpus());
    }

    void beforeOtherCpus() {
        threads.call(threads.entry("sim_boot_threads"));
        runInitcalls("early");
    }

    /** On the init task, once every CPU is up. */
    public void finish() {
        threads.call(threads.entry("sim_boot_smp_done"));
        LEVELS.forEach(this::runInitcalls);
        threads.call(threads.entry("sim_boot_done"));
        afterwards.forEach(Runnable::run);
    }

    /** Adds something to do once the C has booted. */
    public void afterwards(Runnable action) {
        afterwards.add(action);
    }

    private void runInitcalls(String level) {
        StaticData.Section calls = statics.section(".initcall" + level + ".init");
        threads.call(threads.entry("sim_run_initcalls"), calls.start(), calls.end());
    }
}
