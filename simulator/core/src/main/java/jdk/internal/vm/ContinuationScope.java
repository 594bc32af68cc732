package jdk.internal.vm;

/** A declaration for javac alone, as {@link Continuation} is. */
public class ContinuationScope {
    public ContinuationScope(String name) {}
}
