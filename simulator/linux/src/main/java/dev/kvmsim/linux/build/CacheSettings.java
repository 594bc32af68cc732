package dev.kvmsim.linux.build;

import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where builds are kept, and how many bytes they may take between commands. */
public record CacheSettings(Path directory, long limitBytes) {
    private static final String LIMIT_VARIABLE = "KVM_SIM_CACHE_SIZE";
    private static final Pattern SIZE = Pattern.compile("(?i)([0-9]{1,9})(?:([MG])B?)?");

    /** With the limit that the environment sets, or else 2 GB. */
    public static CacheSettings at(Path directory, Map<String, String> environment) {
        String given = environment.getOrDefault(LIMIT_VARIABLE, "").strip();
        Matcher size = SIZE.matcher(given.isEmpty() ? "2G" : given);
        if (!size.matches()) {
            throw new BuildRefused(
                    LIMIT_VARIABLE, "expected megabytes, or a size such as 500M or 4G, not \"" + given + "\"");
        }
        return new CacheSettings(
                directory, Long.parseLong(size.group(1)) << ("G".equalsIgnoreCase(size.group(2)) ? 30 : 20));
    }
}
