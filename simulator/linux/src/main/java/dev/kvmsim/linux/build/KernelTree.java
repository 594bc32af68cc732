package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A Linux source tree, which is only ever read.
 *
 * @param suffix the Makefile's {@code EXTRAVERSION}, such as {@code -rc3}
 */
public record KernelTree(Path root, int major, int minor, int patch, String suffix) {
    private static final List<String> LANDMARKS =
            List.of("Makefile", "kernel/rcu/Makefile", "include/linux/rcupdate.h", "scripts/kconfig/conf.c");
    private static final Pattern RELEASE = Pattern.compile(
            "^VERSION\\h*=\\h*([0-9]{1,2})\\s+PATCHLEVEL\\h*=\\h*([0-9]{1,3})\\s+SUBLEVEL\\h*=\\h*([0-9]{0,4})\\s+"
                    + "EXTRAVERSION\\h*=\\h*([\\w.+~-]{0,40})",
            Pattern.MULTILINE);

    /** {@code given} is what the user named: the directory itself, or the tarball that it came from. */
    static KernelTree at(Path root, Path given) throws IOException {
        Optional<String> missing = missingFrom(root);
        if (missing.isPresent()) {
            throw new BuildRefused(given, "is not a Linux source tree: it has no " + missing.get());
        }
        Matcher release = RELEASE.matcher(Files.readString(root.resolve("Makefile"), ISO_8859_1));
        if (!release.find()) {
            throw new BuildRefused(given, "is not a Linux source tree: its Makefile names no release");
        }
        return new KernelTree(
                root.toAbsolutePath(),
                Integer.parseInt(release.group(1)),
                Integer.parseInt(release.group(2)),
                Integer.parseInt("0" + release.group(3)),
                release.group(4));
    }

    /** A file that every tree has and {@code root} lacks. */
    static Optional<String> missingFrom(Path root) {
        return LANDMARKS.stream()
                .filter(name -> !Files.isRegularFile(root.resolve(name)))
                .findFirst();
    }

    /** Such as {@code 6.12.121}. */
    public String release() {
        return series() + "." + patch + suffix;
    }

    /** Such as {@code 6.12}. */
    public String series() {
        return major + "." + minor;
    }
}
