#define COLOURS(X) X(red) X(green) X(blue)
#define ENUMERATOR(name) colour_##name,
#define NAME(name) #name,
#define min(X, Y) ((X) < (Y) ? (X) : (Y))

enum colour { COLOURS(ENUMERATOR) };
const char *names[] = { COLOURS(NAME) };
int next(int *at) { return min((*at)++, colour_blue); }
