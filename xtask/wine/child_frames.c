/* Wine 8 copies each frame of an OpenGL child window to drawable 0, where it is lost. This sends it to
   the screen, which is right for a parent whose client area begins at 0,0. It is never shipped. */
#include <X11/Xlib.h>
#include <dlfcn.h>

int XCopyArea(Display *display, Drawable from, Drawable to, GC gc, int x, int y, unsigned width,
              unsigned height, int to_x, int to_y) {
    __typeof__(XCopyArea) *copy = dlsym(dlopen("libX11.so.6", RTLD_NOW), "XCopyArea");
    if (to) return copy(display, from, to, gc, x, y, width, height, to_x, to_y);

    Window screen = DefaultRootWindow(display);
    XGCValues over_windows = {.subwindow_mode = IncludeInferiors};
    gc = XCreateGC(display, screen, GCSubwindowMode | GCGraphicsExposures, &over_windows);
    copy(display, from, screen, gc, x, y, width, height, to_x, to_y);
    XFreeGC(display, gc);
    return XFlush(display);
}
