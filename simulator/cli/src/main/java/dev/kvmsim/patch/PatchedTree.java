package dev.kvmsim.patch;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Spelling;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/** What some patches make of a tree. It is all in memory: the tree itself is only read. */
public final class PatchedTree {
    private final Path root;
    private final Predicate<String> leftOut;
    private final List<Patch> patches;
    private final SortedMap<String, PatchedFile> files = new TreeMap<>();
    private final SortedSet<String> deleted = new TreeSet<>();
    private final SortedSet<String> touched = new TreeSet<>();

    /**
     * Applies them in order. Throws {@link BadInput} for the first hunk that does not apply.
     *
     * @param leftOut says which files {@code root} lacks only because no build needs them
     */
    public PatchedTree(Path root, Predicate<String> leftOut, List<Patch> patches) {
        this.root = root;
        this.leftOut = leftOut;
        this.patches = patches;
        patches.forEach(patch -> patch.diffs().forEach(this::apply));
    }

    private void apply(FileDiff diff) {
        boolean creates = diff.from().equals(FileDiff.NONE) || createsUnmarked(diff);
        boolean deletes = diff.to().equals(FileDiff.NONE);
        String name = nameOf(deletes ? diff.from() : diff.to(), diff);
        String source = diff.renames() || diff.copies() ? nameOf(diff.from(), diff) : name;
        touched.add(name);
        if (leftOut.test(name)
                || leftOut.test(source)
                || (diff.hunks().isEmpty() && !creates && !deletes && source.equals(name))) {
            return;
        }
        if (creates == exists(source)) {
            throw new BadInput(
                    diff.place(), "does not apply, as the tree " + (creates ? "already has " : "has no ") + source);
        }
        PatchedFile file = creates
                ? new PatchedFile("")
                : diff.copies() ? new PatchedFile(open(source).text()) : open(source);
        file.apply(diff.hunks(), source);
        if (deletes || diff.renames()) {
            files.remove(source);
            deleted.add(source);
        }
        if (!deletes) {
            files.put(name, file);
            deleted.remove(name);
        }
    }

    /** {@code diff -N} names a new file on both sides. */
    private boolean createsUnmarked(FileDiff diff) {
        return diff.hunks().size() == 1 && diff.hunks().getFirst().start() == 0 && !exists(nameOf(diff.to(), diff));
    }

    /** Without its first directory, as for {@code patch -p1}, unless only the whole name is in the tree. */
    private String nameOf(String given, FileDiff diff) {
        String whole = given.replaceAll("/+", "/").replaceFirst("^\\./", "");
        String name = whole.substring(whole.indexOf('/') + 1);
        if (given.startsWith("/")
                || !name.matches("[ -~]+")
                || List.of(name.split("/", -1)).contains("..")
                || name.endsWith("/")) {
            throw new BadInput(
                    diff.place(), Spelling.quote(given) + " is no name inside a tree, as in a/kernel/rcu/tree.c");
        }
        return !whole.startsWith("../") && whole.matches("[ -~]+") && !exists(name) && exists(whole) ? whole : name;
    }

    private boolean exists(String name) {
        return files.containsKey(name) || (!deleted.contains(name) && Files.isRegularFile(root.resolve(name)));
    }

    private PatchedFile open(String name) {
        try {
            PatchedFile known = files.get(name);
            return known != null ? known : new PatchedFile(new String(Files.readAllBytes(root.resolve(name)), UTF_8));
        } catch (IOException e) {
            throw new BadInput(root.resolve(name), e);
        }
    }

    public List<Patch> patches() {
        return patches;
    }

    public SortedMap<String, byte[]> written() {
        SortedMap<String, byte[]> written = new TreeMap<>();
        files.forEach((name, file) -> written.put(name, file.text().getBytes(UTF_8)));
        return written;
    }

    public Set<String> deleted() {
        return Set.copyOf(deleted);
    }

    /** Every file that a patch names, in order. */
    public List<String> touched() {
        return List.copyOf(touched);
    }

    public List<ChangedLine> changes() {
        return files.entrySet().stream()
                .flatMap(file -> file.getValue().changes(file.getKey()).stream())
                .toList();
    }
}
