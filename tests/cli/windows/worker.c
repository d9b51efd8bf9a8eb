/* A persistent estimator for Windows. Every run is a million plus the seed's last three digits,
   but it crashes or hangs, if its argument says so, on seeds that are even. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

int main(int argc, char** argv) {
  static char line[100000];
  int seed = 0;
  int lines = 0;
  while (fgets(line, sizeof line, stdin) && sscanf(line, "fit %d %d", &seed, &lines) == 2) {
    if (argc > 1 && seed % 2 == 0 && strcmp(argv[1], "crash") == 0) return 3;
    if (argc > 1 && seed % 2 == 0 && strcmp(argv[1], "hang") == 0) Sleep(INFINITE);
    puts("year,run");
    for (int row = 0; row < lines && fgets(line, sizeof line, stdin); ++row) {
      if (row > 0) printf("%d,%d\n", atoi(line), 1000000 + seed % 1000);
    }
    printf("end %d\n", seed);
    fflush(stdout);
  }
  return 0;
}
