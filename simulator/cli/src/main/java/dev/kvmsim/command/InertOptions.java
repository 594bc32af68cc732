package dev.kvmsim.command;

import java.util.List;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/**
 * Adds to a command kvm.sh's flags for building a kernel and starting QEMU. They do nothing here, but its users'
 * scripts must still run.
 */
final class InertOptions implements IModelTransformer {
    private static final List<String> BARE = List.of(
            "--debug-info",
            "--debuginfo",
            "--gdb",
            "--interactive",
            "--kill-previous",
            "--no-affinity",
            "--no-initrd",
            "--remote",
            "--trust-make");
    private static final List<String> WITH_VALUE = List.of(
            "--bootimage",
            "--builddir",
            "--defconfig",
            "--kmake-arg",
            "--kmake-args",
            "--kversion",
            "--mac",
            "--qemu-arg",
            "--qemu-args",
            "--qemu-cmd",
            "--relbuilddir",
            "--shutdown-grace");

    @Override
    public CommandSpec transform(CommandSpec command) {
        BARE.forEach(
                flag -> command.addOption(OptionSpec.builder(flag).hidden(true).build()));
        WITH_VALUE.forEach(flag -> command.addOption(
                OptionSpec.builder(flag).type(String.class).hidden(true).build()));
        return command;
    }

    /** One note, if any of these flags was given. */
    static List<String> notes(ParseResult parsed) {
        List<String> given = parsed.matchedOptions().stream()
                .map(OptionSpec::longestName)
                .filter(flag -> BARE.contains(flag) || WITH_VALUE.contains(flag))
                .distinct()
                .toList();
        String reason = parsed.hasMatchedOption("--linux") ? "no kbuild" : "no kernel to build";
        return given.isEmpty()
                ? List.of()
                : List.of("no effect, as there is " + reason + " and no QEMU: " + String.join(" ", given));
    }
}
