<!-- The `cup` of testkit::scenes, with every bounce, stratified samples and a box filter, as our tracer has them. -->
<scene version="3.0.0">
    <integrator type="path">
        <integer name="max_depth" value="-1"/>
        <boolean name="hide_emitters" value="true"/>
    </integrator>
    <sensor type="perspective">
        <float name="fov" value="35"/>
        <transform name="to_world">
            <lookat origin="1.2, 2.9, 3.1" target="0, 0.4, 0" up="0, 1, 0"/>
        </transform>
        <sampler type="multijitter">
            <integer name="sample_count" value="$samples"/>
        </sampler>
        <film type="hdrfilm">
            <integer name="width" value="$side"/>
            <integer name="height" value="$side"/>
            <string name="pixel_format" value="rgba"/>
            <rfilter type="box"/>
        </film>
    </sensor>
    <emitter type="envmap">
        <string name="filename" value="turned.exr"/>
    </emitter>
    <shape type="obj">
        <string name="filename" value="object.obj"/>
        <bsdf type="twosided">
            <bsdf type="roughplastic">
                <string name="distribution" value="ggx"/>
                <boolean name="nonlinear" value="true"/>
                <rgb name="diffuse_reflectance" value="0.9, 0.88, 0.82"/>
                <float name="int_ior" value="1.5"/>
                <float name="ext_ior" value="1"/>
                <float name="alpha" value="0.05"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="obj">
        <string name="filename" value="floor.obj"/>
        <bsdf type="twosided">
            <bsdf type="roughplastic">
                <string name="distribution" value="ggx"/>
                <boolean name="nonlinear" value="true"/>
                <rgb name="diffuse_reflectance" value="0.6, 0.6, 0.6"/>
                <float name="int_ior" value="1.3"/>
                <float name="ext_ior" value="1"/>
                <float name="alpha" value="0.5"/>
            </bsdf>
        </bsdf>
    </shape>
</scene>
