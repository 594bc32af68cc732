package dev.kvmsim.boot;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import java.util.List;

/** Whose algorithms a guest tests: the models', or those of a Linux tree. One subject serves many guests at once. */
public interface Subject {
    Subject MODELS = new Models();

    /** A few words for the first line of the console. */
    String description();

    /** Whether it has a torture module that runs in place of ours. */
    boolean bringsItsOwnTest();

    /** Whether it reads this boot parameter itself, so that {@link Parameters} has no say in the name or the value. */
    boolean parses(String parameter);

    /** Throws {@link BadSetting} if it cannot run this test. Returns notes on its parameters that will do nothing. */
    List<String> check(Suite suite, Settings settings);

    /** The parameters with a spread that it takes. */
    List<Param<?>> variable();

    /** Builds its algorithms into a kernel that has yet to boot. */
    Algorithms install(Kernel kernel);
}
