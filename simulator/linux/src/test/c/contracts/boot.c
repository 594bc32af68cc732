/* Boot parameters and initcalls. ContractKernel.java gives the command line. */
static int boot_number;
static bool boot_flag;
static char *boot_text, *boot_word, *early_word;

module_param(boot_number, int, 0);
module_param(boot_flag, bool, 0);
module_param(boot_text, charp, 0);

static int __init take_word(char *value)
{
	boot_word = value;
	return 1;
}
__setup("contract_word=", take_word);

static int __init take_early_word(char *value)
{
	early_word = value;
	return 0;
}
early_param("contract_early", take_early_word);

CONTRACT(parameters_of_the_command_line_are_set)
{
	EXPECT(boot_number == 42 && boot_flag && !strcmp(boot_word, "late") && !strcmp(early_word, "soon"));
	EXPECT(!strcmp(boot_text, "any"));
}

static bool is_taken(const char *argument)
{
	return ask(SET_PARAMETER, (unsigned long)argument);
}

CONTRACT(parameter_needs_its_whole_name_and_a_value_of_its_type)
{
	EXPECT(!is_taken("contracts.boot_number=many") && !is_taken("contracts.boot_number"));
	EXPECT(!is_taken("contracts.boot_num=1") && !is_taken("boot_number=1") && boot_number == 42);
	EXPECT(is_taken("contracts.boot-number=0x10") && boot_number == 16);
	EXPECT(is_taken("contracts.boot_flag=N") && !boot_flag);
}

static char initcalls[8];

#define NOTE_INITCALL(level, letter, cpus)                                                                \
	static int __init note_##level(void)                                                              \
	{                                                                                                 \
		might_sleep();                                                                            \
		EXPECT(num_online_cpus() == cpus && boot_number == 42 && !rcu_inkernel_boot_has_ended()); \
		initcalls[strlen(initcalls)] = letter;                                                    \
		return 0;                                                                                 \
	}                                                                                                 \
	level(note_##level)

NOTE_INITCALL(late_initcall, 'l', 4);
NOTE_INITCALL(core_initcall, 'c', 4);
NOTE_INITCALL(device_initcall, 'd', 4);
NOTE_INITCALL(early_initcall, 'e', 1);
NOTE_INITCALL(subsys_initcall, 's', 4);

CONTRACT(initcalls_run_once_by_level_and_the_early_ones_on_one_cpu)
{
	EXPECT(!strcmp(initcalls, "ecsdl"));
	EXPECT(system_state == SYSTEM_RUNNING && rcu_inkernel_boot_has_ended());
	EXPECT(rcu_scheduler_active == RCU_SCHEDULER_RUNNING);
}
