package dev.kvmsim.scenario;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.linux.build.KernelConfig;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a Linux tree's own Kconfig made of {@code options}. */
record LinuxConfiguration(List<Assignment> options, KernelConfig config) implements Configuration {
    private static final String HZ = "CONFIG_HZ";

    /** The stage checks every access itself, so the tree must not be configured to. */
    private static final String KASAN = "CONFIG_KASAN";

    /** The options as a .config has them, where strings are quoted. */
    static List<String> lines(List<Assignment> options) {
        return options.stream()
                .filter(option -> !option.name().equals(KASAN))
                .map(LinuxConfiguration::line)
                .toList();
    }

    private static String line(Assignment option) {
        // Kconfig would overrule this one, and every time in jiffies would then be wrong.
        if (option.name().equals(HZ) && !option.value().equals("1000")) {
            throw new BadInput(option.origin(), option + ": the simulated machine ticks only at " + HZ + "=1000");
        }
        return option.value().matches("[ynm]|-?[0-9]+|0x\\p{XDigit}+")
                ? option.toString()
                : option.name() + "=\"" + option.value().replaceAll("[\\\\\\p{Cntrl}]", " ") + "\"";
    }

    /** The options that the guest declares, less any whose value it would refuse. */
    @Override
    public Map<String, String> values() {
        Map<String, String> values = new TreeMap<>();
        Parameters.all().stream()
                .filter(param -> param.isKconfig() && takes(param, valueOf(param.name())))
                .forEach(param -> values.put(param.name(), valueOf(param.name())));
        return values;
    }

    private static boolean takes(Param<?> param, String value) {
        try {
            param.parse(value);
            return true;
        } catch (BadSetting e) {
            return false;
        }
    }

    @Override
    public String valueOf(String name) {
        if (name.equals(KASAN)) {
            return given().stream()
                    .filter(option -> option.name().equals(KASAN))
                    .map(Assignment::value)
                    .findAny()
                    .orElse("n");
        }
        return config.valueOf(name).replaceAll("^\"|\"$", "");
    }

    @Override
    public List<Assignment> given() {
        Map<String, Assignment> last = new LinkedHashMap<>();
        options.forEach(option -> last.put(option.name(), option));
        return List.copyOf(last.values());
    }

    @Override
    public List<String> overruled() {
        return given().stream()
                .filter(option -> declares(option) && !option.value().equalsIgnoreCase(valueOf(option.name())))
                .map(option -> option + " becomes " + valueOf(option.name()) + " in the tree's Kconfig")
                .toList();
    }

    /** Whether the menus that kvm-sim reads have the option. */
    boolean declares(Assignment option) {
        return option.name().equals(KASAN) || config.declared().contains(option.name());
    }
}
