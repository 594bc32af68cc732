package dev.kvmsim.linux.build;

import java.util.Map;
import java.util.Set;

/**
 * What the tree's Kconfig made of a scenario's options.
 *
 * @param text the {@code .config}
 * @param values of the options that are set, by their full names, with a string's quotes
 * @param declared every option that the Kconfig files have, whether it is set or not
 * @param inert those of them that configure code which no image has
 * @param headers the generated headers that follow from the options alone, by their file names
 */
public record KernelConfig(
        String text, Map<String, String> values, Set<String> declared, Set<String> inert, Map<String, String> headers) {
    /** An option that is not set is {@code n}. */
    public String valueOf(String name) {
        return values.getOrDefault(name, "n");
    }

    public boolean isOn(String name) {
        return valueOf(name).equals("y");
    }
}
