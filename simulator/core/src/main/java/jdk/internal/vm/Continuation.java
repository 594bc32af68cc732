package jdk.internal.vm;

/**
 * What Fiber calls of the JDK's own class, as JDK 21 declares it. javac hides that class when it holds the build to a
 * release, so it reads this in its place. It is not compiled into the jar.
 */
public class Continuation {
    public Continuation(ContinuationScope scope, Runnable target) {}

    public final native void run();

    @SuppressWarnings("NamedLikeContextualKeyword") // The name is the JDK's.
    public static native boolean yield(ContinuationScope scope);

    public native StackTraceElement[] getStackTrace();
}
