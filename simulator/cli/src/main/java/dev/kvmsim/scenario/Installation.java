package dev.kvmsim.scenario;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;

/** Where the bundled scenarios and machine profiles are, and the cache. */
public final class Installation {
    private Installation() {}

    /** The directory that the launcher names, or else the nearest one above the jar that holds scenarios. */
    public static Path home() {
        String named = System.getProperty("kvmsim.home");
        if (named != null) {
            return Path.of(named).normalize();
        }
        for (Path above = codeOf(Installation.class); above != null; above = above.getParent()) {
            if (Files.isDirectory(above.resolve("scenarios"))) {
                return above;
            }
        }
        throw new BadInput("scenarios/", "not found above the jar; start kvm-sim with bin/kvm-sim");
    }

    /** Where this user's kvm-sim keeps what it can do without. */
    public static Path cache() {
        String xdg = System.getenv().getOrDefault("XDG_CACHE_HOME", "");
        Path caches = xdg.startsWith("/") ? Path.of(xdg) : Path.of(System.getProperty("user.home"), ".cache");
        return Path.of(
                System.getProperty("kvmsim.cache", caches.resolve("kvm-sim").toString()));
    }

    /** The jar or the directory that {@code type} was loaded from. */
    public static Path codeOf(Class<?> type) {
        return Path.of(URI.create(
                type.getProtectionDomain().getCodeSource().getLocation().toString()));
    }
}
