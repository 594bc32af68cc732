package dev.kvmsim.plugin;

import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * Remembers the hash of each plugin that this user has given to {@code --plugin}. Nothing in a results directory can
 * show that it is the user's own and not a stranger's bundle, unpacked; this can.
 */
public final class KnownPlugins {
    private KnownPlugins() {}

    public static void add(PluginFile plugin) {
        Path mark = markOf(plugin);
        try {
            Files.createDirectories(directory());
            Files.write(mark, new byte[0]);
        } catch (IOException e) {
            // The run can do without it, and a replay will ask for --trust-plugin.
        }
    }

    public static boolean contains(PluginFile plugin) {
        return Files.isRegularFile(markOf(plugin));
    }

    private static Path directory() {
        return Installation.cache().resolve("plugins");
    }

    private static Path markOf(PluginFile plugin) {
        try {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(plugin.bytes());
            return directory().resolve(HexFormat.of().formatHex(hash) + (plugin.jar() == null ? "-source" : "-jar"));
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every JDK has SHA-256", e);
        }
    }
}
