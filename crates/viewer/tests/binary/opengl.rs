//! Runs the exported GLSL with the exported tables in plain OpenGL, as another engine would.
#![allow(unsafe_code)]

use glam::{Vec2, Vec3};
use glow::HasContext;
use khronos_egl as egl;
use precompute::Table;
use precompute::optics::direction;
use testkit::{assert_below, relative_error as error};

use crate::Scratch;

const SURFACELESS_PLATFORM: u32 = 0x31DD;

/// Makes a context current on this thread, with the example drawing to one float pixel. The tables take the
/// units from 1 on, each with its target.
unsafe fn set_up(scratch: &Scratch, tables: &[(u32, &str)], egl: &egl::DynamicInstance<egl::EGL1_5>) -> glow::Context {
    // SAFETY: plain EGL and OpenGL, with valid handles and data of the sizes that are declared.
    unsafe {
        let display =
            egl.get_platform_display(SURFACELESS_PLATFORM, egl::DEFAULT_DISPLAY, &[egl::ATTRIB_NONE]).unwrap();
        egl.initialize(display).unwrap();
        egl.bind_api(egl::OPENGL_API).unwrap();
        let config = egl.choose_first_config(
            display,
            &[egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE],
        );
        let version = [egl::CONTEXT_MAJOR_VERSION, 4, egl::CONTEXT_MINOR_VERSION, 5, egl::NONE];
        egl.make_current(
            display,
            None,
            None,
            Some(egl.create_context(display, config.unwrap().unwrap(), None, &version).unwrap()),
        )
        .unwrap();
        let gl = glow::Context::from_loader_function(|name| {
            egl.get_proc_address(name).map_or(std::ptr::null(), |function| function as _)
        });

        let (program, example) =
            (gl.create_program().unwrap(), std::fs::read_to_string(scratch.path("example.frag")).unwrap());
        for (stage, source) in [(glow::VERTEX_SHADER, include_str!("point.vert")), (glow::FRAGMENT_SHADER, &example)] {
            let shader = gl.create_shader(stage).unwrap();
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            assert!(gl.get_shader_compile_status(shader), "{}", gl.get_shader_info_log(shader));
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        for (unit, &(target, name)) in (1..).zip(tables) {
            let table = Table::from_ktx2(&std::fs::read(scratch.path(name)).unwrap()).unwrap();
            let ([width, height, depth], data) =
                (table.size().map(|n| n as i32), glow::PixelUnpackData::Slice(Some(table.bytes())));
            gl.active_texture(glow::TEXTURE0 + unit);
            gl.bind_texture(target, gl.create_texture().ok());
            let (stored, given, kind) = (glow::RGBA16F as i32, glow::RGBA, glow::HALF_FLOAT);
            match target {
                glow::TEXTURE_2D => gl.tex_image_2d(target, 0, stored, width, height, 0, given, kind, data),
                _ => gl.tex_image_3d(target, 0, stored, width, height, depth, 0, given, kind, data),
            }
            gl.tex_parameter_i32(target, glow::TEXTURE_MIN_FILTER, glow::LINEAR as i32);
            for axis in [glow::TEXTURE_WRAP_S, glow::TEXTURE_WRAP_T, glow::TEXTURE_WRAP_R] {
                gl.tex_parameter_i32(target, axis, glow::CLAMP_TO_EDGE as i32);
            }
        }
        let pixel = gl.create_renderbuffer().ok();
        gl.bind_renderbuffer(glow::RENDERBUFFER, pixel);
        gl.renderbuffer_storage(glow::RENDERBUFFER, glow::RGBA32F, 1, 1);
        gl.bind_framebuffer(glow::FRAMEBUFFER, gl.create_framebuffer().ok());
        gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, glow::COLOR_ATTACHMENT0, glow::RENDERBUFFER, pixel);
        gl.viewport(0, 0, 1, 1);
        gl.bind_vertex_array(gl.create_vertex_array().ok());
        gl.bind_buffer_base(glow::UNIFORM_BUFFER, 0, gl.create_buffer().ok());
        gl
    }
}

/// The example's colour with these uniforms.
fn draw(gl: &glow::Context, settings: &[f32], view: Vec3) -> Vec3 {
    let mut pixel = [0f32; 4];
    // SAFETY: the context is current, and the buffers have the sizes that are declared.
    unsafe {
        gl.buffer_data_u8_slice(glow::UNIFORM_BUFFER, bytemuck::cast_slice(settings), glow::STREAM_DRAW);
        gl.uniform_3_f32(Some(&glow::NativeUniformLocation(0)), view.x, view.y, view.z);
        gl.draw_arrays(glow::POINTS, 0, 1);
        let data = glow::PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut pixel)));
        gl.read_pixels(0, 0, 1, 1, glow::RGBA, glow::FLOAT, data);
    }
    Vec3::from_slice(&pixel)
}

#[test]
fn the_exported_glsl_and_tables_give_what_eval_gives() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(9));
    scratch.run("export --lang glsl -o .");
    // SAFETY: the system's own EGL library, which outlives the context.
    let egl = unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required() }.unwrap();
    // SAFETY: no other context is current on this thread.
    let gl = unsafe {
        set_up(&scratch, &[(glow::TEXTURE_3D, "directional.ktx2"), (glow::TEXTURE_2D_ARRAY, "diffuse.ktx2")], &egl)
    };
    let (mut rows, mut drawn) = (Vec::new(), Vec::new());
    for _ in 0..300 {
        let [cos_in, cos_out, alpha, r, g, b, tau] = std::array::from_fn(|_| 0.05 + 0.95 * rng.f32());
        let (ior, phi) = (4f32.powf(2.0 * rng.f32() - 1.0), 180.0 * rng.f32());
        rows.push(format!("{cos_in},{cos_out},{phi},{ior},{alpha},\"{r},{g},{b}\",\"{tau},1,{r}\""));
        let (light, view) = (direction(cos_in), Vec2::from_angle(phi.to_radians()) * direction(cos_out).x);
        let settings =
            [r, g, b, ior, tau, 1.0, r, alpha, light.x, light.y, light.z, cos_in.recip(), 0.0, 0.0, 0.0, 0.0];
        drawn.push(draw(&gl, &settings, view.extend(cos_out)));
    }
    let truth = scratch.evaluate("", "cos_in,cos_out,phi,ior,alpha,albedo,transmittance", rows);
    assert_below(error(drawn, truth.iter().map(|[direct, indirect]| direct + indirect)), 1e-3, "OpenGL");
}

#[test]
fn an_exported_material_gives_what_eval_gives() {
    let mut rng = fastrand::Rng::with_seed(4);
    // SAFETY: the system's own EGL library, which outlives the contexts.
    let egl = unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required() }.unwrap();
    for text in [
        "[base]\ncolor = [0.1, 0.3, 0.2]\n[[coat]]\nior = 1.6\nalpha = 0.2\ntransmittance = [0.7, 0.9, 0.8]",
        "[[coat]]\nior = 0.7\nalpha = 0.3",
        "scattering = \"single\"\n[[coat]]\nior = 1.9\n[[coat]]\nior = 0.8\nrelative = true\nroughness = 0.5",
        // These take the tabulated route. `eval` reads a pattern at its mean, as the example does.
        "[base]\ncolor = 0.3\n[[coat]]\nalpha = { pattern = 'mottle', range = [0.05, 0.4] }\n[[coat]]\nior = 1.9",
        "[base]\nmetallic = 0.7\n[[coat]]\nweight = 0.6\ntransmittance = [0.9, 0.7, 0.5]\n[[coat]]\nalpha = 0.3",
        "[[coat]]\nhaze = [1, 2, 4]\nweight = 0.9\nanisotropy = 0.5\nfilm_thickness = 350\nfilm_ior = 2",
    ] {
        let scratch = Scratch::new();
        let material = scratch.material(text).unwrap();
        scratch.run(&format!("export --lang glsl {material} -o ."));
        let tables = [
            (glow::TEXTURE_2D, "response.ktx2"),
            (glow::TEXTURE_3D, "directional.ktx2"),
            (glow::TEXTURE_2D_ARRAY, "diffuse.ktx2"),
            (glow::TEXTURE_2D, "schlick.ktx2"),
        ];
        let count = if scratch.path("schlick.ktx2").exists() { 4 } else { 1 };
        // SAFETY: the new context takes the place of any earlier one on this thread.
        let gl = unsafe { set_up(&scratch, &tables[..count], &egl) };
        let angles: Vec<_> =
            (0..100).map(|_| [0.05 + 0.95 * rng.f32(), 0.05 + 0.95 * rng.f32(), 180.0 * rng.f32()]).collect();
        let drawn = angles.iter().map(|&[cos_in, cos_out, phi]| {
            let (light, view) = (direction(cos_in), Vec2::from_angle(phi.to_radians()) * direction(cos_out).x);
            draw(&gl, &[light.x, light.y, light.z, cos_in.recip(), 0.0, 0.0, 0.0, 0.0], view.extend(cos_out))
        });
        // The example's tangent is +y, and its light is toward +x.
        let rows = angles.iter().map(|[cos_in, cos_out, phi]| format!("{cos_in},{cos_out},{phi},-90"));
        let truth = scratch.evaluate(material, "cos_in,cos_out,phi,phi_in", rows);
        assert_below(error(drawn, truth.iter().map(|[direct, indirect]| direct + indirect)), 1e-3, text);
    }
}
