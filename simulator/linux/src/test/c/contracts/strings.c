/* vsnprintf(), as Documentation/core-api/printk-formats.rst has it. */
static char text[64];

#define FORMATS(expected, ...) \
	EXPECT(snprintf(text, sizeof(text), __VA_ARGS__) == strlen(expected) && !strcmp(text, expected))

CONTRACT(format_of_integers_follows_their_size)
{
	FORMATS("-5 4294967291 fffffffb FF 17", "%d %u %x %X %o", -5, -5, -5, 255, 15);
	FORMATS("1 -5000000000 2 ffffffffffffffff", "%d %lld %ld %llx", 1, -5000000000LL, 2L, -1ULL);
	FORMATS("-1 255 -1 65535 7", "%hhd %hhu %hd %hu %zu", (char)255, (char)-1, (short)-1, (short)-1, (size_t)7);
}

CONTRACT(format_of_integers_follows_flags_width_and_precision)
{
	FORMATS("   42|42   |00042|-0042|+42| 42", "%5d|%-5d|%05d|%05d|%+d|% d", 42, 42, 42, -42, 42, 42);
	FORMATS("0x2a|0x002a|0x0|052|0", "%#x|%#06x|%#x|%#o|%#o", 42, 42, 0, 42, 0);
	FORMATS("  042|42  |  42", "%5.3d|%*d|%*d", 42, -4, 42, 4, 42);
}

CONTRACT(format_of_strings_survives_bad_pointers)
{
	const char *volatile none = NULL, *volatile error = ERR_PTR(-EINVAL);

	FORMATS("abc|  abc|abc  |ab|a|x|%", "%s|%5s|%-5s|%.2s|%.*s|%c|%%", "abc", "abc", "abc", "abc", 1, "abc", 'x');
	FORMATS("(null) (efault)", "%s %s", none, error);
	FORMATS("||", "|%.*s|", -1, "abc");
}

CONTRACT(format_of_pointers_follows_their_suffix)
{
	unsigned long bits[] = { 0x8000010f, 0x3 };

	FORMATS("00001234 -22", "%px %pe", (void *)0x1234, ERR_PTR(-EINVAL));
	FORMATS("note_run", "%ps", note_run);
	FORMATS("0-3,8,31-33 3,8000010f 10f", "%*pbl %*pb %*pb", 34, bits, 34, bits, 12, bits);
}

static void format_nested(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	FORMATS("<1 two> 3", "<%pV> %d", &(struct va_format){ format, &arguments }, 3);
	va_end(arguments);
}

CONTRACT(format_can_nest)
{
	format_nested("%d %s", 1, "two");
}

CONTRACT(format_is_cut_to_fit_its_buffer)
{
	volatile size_t size = 4;

	strscpy(text, "........", sizeof(text));
	EXPECT(snprintf(text, 0, "%d", 123456) == 6 && text[0] == '.');
	EXPECT(snprintf(text, size, "%d", 123456) == 6 && !strcmp(text, "123") && text[4] == '.');
	EXPECT(scnprintf(text, size, "%d", 123456) == 3 && !scnprintf(text, 0, "%d", 1));
	EXPECT(sprintf(text, "%d", 123456) == 6 && !strcmp(text, "123456"));
}
