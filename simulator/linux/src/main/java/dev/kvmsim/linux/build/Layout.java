package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The names by which tools see files: {@code kernel/rcu/tree.c}, {@code kvm-sim/glue/timer.c}. Tools run in a directory
 * of links that has these names, so no path of the host gets into an image or a cache key, and a space in one is
 * harmless.
 *
 * @param mounts what stands at a name in place of the tree's own file or directory
 */
record Layout(Path tree, Map<String, Path> mounts) {
    /** A path in a tool's message, as in {@code In file included from include/linux/rcupdate.h:27:}. */
    private static final Pattern IN_MESSAGE =
            Pattern.compile("(?m)(?:^(?!In file included)|(?<=included from ))[^\\s:][^:\\n]*(?=:[0-9]+[:,])");

    Layout with(String name, Path target) {
        Map<String, Path> more = new HashMap<>(mounts);
        more.put(name, target);
        return new Layout(tree, Map.copyOf(more));
    }

    /** Where the host has that file, if it exists. */
    Path locate(String name) {
        for (int end = name.length(); end > 0; end = name.lastIndexOf('/', end - 1)) {
            Path mount = mounts.get(name.substring(0, end));
            if (mount != null) {
                return end == name.length() ? mount : Path.of(mount + name.substring(end));
            }
        }
        return tree.resolve(name);
    }

    void linkInto(Scratch directory) throws IOException {
        link(directory, "");
    }

    /** Links each child of a directory, and goes into those that have a mount somewhere below. */
    private void link(Scratch directory, String prefix) throws IOException {
        Set<String> children = new TreeSet<>();
        Path real = prefix.isEmpty() ? tree : locate(prefix.substring(0, prefix.length() - 1));
        if (Files.isDirectory(real)) {
            try (Stream<Path> files = Files.list(real)) {
                files.map(file -> String.valueOf(file.getFileName()))
                        .filter(name -> name.matches("\\w[ -~]*"))
                        .forEach(children::add);
            }
        }
        mounts.keySet().stream()
                .filter(name -> name.startsWith(prefix))
                .forEach(name -> children.add(name.substring(prefix.length()).replaceFirst("/.*", "")));
        for (String child : children) {
            String name = prefix + child;
            if (mounts.keySet().stream().anyMatch(mount -> mount.startsWith(name + "/"))) {
                link(directory, name + "/");
            } else {
                directory.link(name, locate(name));
            }
        }
    }

    /** A tool's messages, with paths that the user can open. */
    String withHostPaths(String messages) {
        return IN_MESSAGE.matcher(messages).replaceAll(name -> {
            Path file = locate(name.group().replaceFirst("^\\./", ""));
            return Matcher.quoteReplacement(
                    Files.exists(file) ? behindLink(file).toString() : name.group());
        });
    }

    /** The link to a patched file is gone by the time that the user reads the message, and the file is not. */
    private static Path behindLink(Path file) {
        try {
            return Files.isSymbolicLink(file) ? file.toRealPath() : file;
        } catch (IOException e) {
            return file;
        }
    }
}
