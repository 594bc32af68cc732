package dev.kvmsim.linux.build;

/** Is told of the work that a build does, from any thread. What the cache already has is no work. */
public interface BuildProgress {
    /** Says nothing. */
    BuildProgress SILENT = new BuildProgress() {};

    /** A slow step, such as {@code unpacking linux.tar.xz}. */
    default void began(String step) {}

    /** {@code source} is compiled, and so are {@code done} of the {@code total} files that {@code image} needed. */
    default void compiled(String image, String source, int done, int total) {}

    /** What clang printed for a file of kernel/rcu or of the user's glue, now or when it was compiled. */
    default void warned(String diagnostics) {}
}
